"""Results lose nothing: not to Ctrl-C, a redirection, a second output or a limit on memory."""

import random
import signal
import subprocess
import time

from program import PROGRAM, Case

LAG = """
    parameters: {a: 1}
    blocks: {u: {type: step}, y: {type: transfer_function, tf: 1/(s + a)^2}}
    connections: [u -> y]
    """


class Outputs(Case):
    def setUp(self) -> None:
        super().setUp()
        self.write("lag.yaml", LAG)

    def shell(self, line: str) -> subprocess.CompletedProcess[str]:
        """In `line`, $0 is the program."""
        command = ["bash", "-c", line, PROGRAM]
        return subprocess.run(command, cwd=self.folder, capture_output=True, text=True, timeout=60)

    def test_an_interruption_leaves_the_old_file_or_whole_rows(self) -> None:
        draws = random.Random(4)
        self.write("wide.yaml", "blocks: {y: {type: sine, omega: 'ones(500, 1)'}}")
        for trial in range(12):
            result = self.write("out.csv", "old\n")
            # Many rows, or few that come slowly.
            options = "wide.yaml --interval 1" if trial % 2 else "lag.yaml --interval 100 --solver rk4 --step 0.1"
            number = draws.choice([signal.SIGINT, signal.SIGTERM])
            with subprocess.Popen(
                [PROGRAM, "run", *options.split(), "--stop", "1e8", "-o", result],
                cwd=self.folder,
                preexec_fn=lambda: signal.signal(signal.SIGINT, signal.SIG_DFL),
            ) as run:
                while trial > 3 and run.poll() is None and result.stat().st_size == len("old\n"):
                    time.sleep(0.001)
                time.sleep(draws.choice([0, 0.05]) * draws.random())
                run.send_signal(number)
            self.assertEqual(run.returncode, -number)
            text = result.read_text()
            if text != "old\n":
                self.assertTrue(text.endswith("\n"))
                self.assertGreater(text.count("\n"), 1)
                self.assertEqual(len({line.count(",") for line in text.splitlines()}), 1)

    def test_an_interruption_cuts_no_row_in_a_full_pipe(self) -> None:
        for width in (3, 700):
            self.write("wide.yaml", f"blocks: {{y: {{type: sine, omega: 'ones({width}, 1)'}}}}")
            command = [PROGRAM, "run", "wide.yaml", "--interval", "1", "--stop", "1e8"]
            with subprocess.Popen(command, cwd=self.folder, stdout=subprocess.PIPE, text=True) as run:
                assert run.stdout is not None
                run.stdout.readline()
                time.sleep(0.3)
                run.terminate()
                time.sleep(0.1)
                text = run.stdout.read()
            self.assertTrue(text.endswith("\n"))
            self.assertEqual({line.count(",") for line in text.splitlines()}, {width})

    def test_a_diagram_on_standard_input_is_not_overwritten(self) -> None:
        before = (self.folder / "lag.yaml").read_text()
        for command in ("run", "check", "sweep --vary a=1,2"):
            self.assertEqual(self.shell(f'"$0" {command} -o lag.yaml - < lag.yaml').returncode, 2, command)
            self.assertEqual((self.folder / "lag.yaml").read_text(), before)

    def test_duplicated_streams_may_share_a_file(self) -> None:
        self.assertEqual(self.shell('"$0" run lag.yaml --stats /dev/stderr > log 2>&1').returncode, 0)
        rows = self.text("run", self.folder / "lag.yaml")
        self.assertTrue((self.folder / "log").read_text().startswith(rows + "{"))
        self.assertEqual(self.shell('"$0" run lag.yaml --stats /dev/stderr > log 2> log').returncode, 2)

    def test_a_stream_is_appended_to(self) -> None:
        (self.folder / "link").symlink_to("/dev/stdout")
        for command in ("run", "check", "sweep --vary a=1,2"):
            expected = "old\n" + self.text(command, self.folder / "lag.yaml")
            for output in ("/dev/stdout >>", "/dev/fd/3 3>>", "/proc/self/fd/1 >>", "link >>", "/dev/stderr 2>>"):
                log = self.write("log", "old\n")
                self.shell(f'"$0" {command} lag.yaml -o {output} log')
                self.assertEqual(log.read_text(), expected, output)

    def test_two_outputs_to_one_file_are_refused(self) -> None:
        (self.folder / "link.svg").symlink_to("new")
        log = self.write("log", "old\n")
        before = sorted(self.folder.iterdir())
        for line in (
            "run -o new --stats ./new",
            "run -o new --plot link.svg",
            "run --stats new --plot link.svg",
            "run --stats log >> log",
            "run -o log --stats /dev/stdout >> log",
            "run --plot /dev/stdout",
            "sweep --vary a=1,2 -o new --plot link.svg",
            "bode -o new --plot link.svg",
            "export --step 0.1 --c new -o new/../new/lag.c",
        ):
            self.assertEqual(self.shell(f'"$0" {line} lag.yaml').returncode, 2, line)
            self.assertEqual((sorted(self.folder.iterdir()), log.read_text()), (before, "old\n"), line)
        for line in ("-o /dev/null --stats /dev/null", "--stats -", "--stats /dev/stderr 2>&1"):
            self.assertEqual(self.shell(f'"$0" run lag.yaml {line}').returncode, 0, line)

    def test_a_dangling_link_is_written_through(self) -> None:
        for command in ("run", "check"):
            (self.folder / "link").symlink_to(command)
            self.text(f"{command} -o link", self.folder / "lag.yaml")
            self.assertEqual((self.folder / command).read_text(), self.text(command, self.folder / "lag.yaml"))
            (self.folder / "link").unlink()

    def test_a_limit_on_memory_ends_in_a_result_or_a_reason(self) -> None:
        for command in ("eval 1+1", "analyze lag.yaml", "sweep lag.yaml --vary a=1:2:64 --threads 4 --no-lanes"):
            expected = self.shell(f'"$0" {command}').stdout
            for megabytes in range(120, 401, 40):
                result = self.shell(f'ulimit -v {1024 * megabytes}; exec "$0" {command}')
                with self.subTest(command=command, megabytes=megabytes):
                    if result.returncode == 0 or megabytes == 400:
                        self.assertEqual(result.stdout, expected)
                    else:
                        self.assertRegex(result.stderr, "ulimit|no thread|loading shared libraries")
