#include "text.hpp"

#include <utility>

#include "text_reader.hpp"

namespace wellposed {
namespace {

std::shared_ptr<const SourceText> whole_text(InputFile file) {
  auto source = std::make_shared<SourceText>();
  source->name = file.name();
  TextReader reader(std::move(file));
  while (reader.read(source->text, &source->twins)) {
  }
  return source;
}

}  // namespace

std::shared_ptr<const SourceText> read_text(const std::filesystem::path& path, std::size_t max_bytes,
                                            const Location& named_at) {
  return whole_text(InputFile(path, max_bytes, named_at));
}

std::shared_ptr<const SourceText> make_text(std::string name, std::string_view bytes) {
  return whole_text(InputFile(std::move(name), bytes));
}

}  // namespace wellposed
