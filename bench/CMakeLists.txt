# The hand-written baselines, optimised as a user would.
find_package(yaml-cpp REQUIRED)
add_executable(bench_by_hand by_hand.cpp)
wellposed_settings(bench_by_hand)
target_link_libraries(bench_by_hand PRIVATE Boost::headers $<IF:$<TARGET_EXISTS:yaml-cpp::yaml-cpp>,yaml-cpp::yaml-cpp,yaml-cpp>)
