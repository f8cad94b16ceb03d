"""`--input` and `table` read recordings alike."""

import json
import zipfile

from program import Case

FED = "inputs: [flow]\noutputs: [flow]\nsimulation: {stop: 2, interval: 0.5}"
RAMP = [1, 2, 3, 4, 5]


def tabled(settings: str) -> str:
    return f"blocks: {{flow: {{type: table, {settings}}}}}\nsimulation: {{stop: 2, interval: 0.5}}"


class Recordings(Case):
    def both(self, text: str, options: str = "", settings: str = "") -> list[tuple[list[float], str]]:
        """The flow and the warnings, by --input and by a table."""
        self.write("data.txt", text)
        runs = [(f"run --input data.txt {options}", FED), ("run", tabled(f"file: data.txt, {settings}"))]
        return [(self.table(*run)["flow"], self.attempt(*run).stderr) for run in runs]

    def test_instruments(self) -> None:
        for text, settings in (
            ("Sample,time,flow\n1,0,1\n2,0.5,2\n3,2,5\n", "columns: [flow]"),
            ("08:15:00.120 -> 1\n08:15:02.120 -> 5\n", ""),
            ("08:15:00.120 -> heat:20 flow:1\n08:15:02.120 -> heat:21 flow:5\n", "columns: [flow]"),
            ("Record Length,3,,0,1,\nSource,flow,,1,3,\n,,,2,5,\n", ""),
            ("Record Length,3,Points,0,1\nSample Interval,1,s,1,3\n,,,2,5\n", ""),
            (
                "TOA5,Mast,CR300\nTIMESTAMP,RECORD,flow\nTS,RN,l/s\n,,Avg\n"
                "2026-05-01 08:00:00,0,1\n2026-05-01 08:00:02,1,5\n",
                "columns: [flow]",
            ),
        ):
            with self.subTest(text):
                self.assertEqual(self.both(text, settings=settings), [(RAMP, "")] * 2)

    def test_inputs_take_the_serial_monitors_values_in_order(self) -> None:
        self.write("data.txt", "08:15:00.120 -> 512,20\n08:15:01.120 -> 530,21\n")
        run = self.table("run --input data.txt --stop 1 --interval 1", "inputs: [light, heat]\noutputs: [light, heat]")
        self.assertEqual(run, {"t": [0, 1], "light": [512, 530], "heat": [20, 21]})

    def test_a_unit_names_no_input(self) -> None:
        self.write("data.txt", "t,flow,supply\ns,l/s,V\n0,1,12\n2,5,12\n")
        command, diagram = "run --input data.txt", "inputs: [flow, v]\noutputs: [flow, v]"
        self.assertEqual(set(self.table(command, diagram)["v"]), {0})
        self.assertIn("no column for v", self.attempt(command, diagram).stderr)

    def test_the_counter_is_the_time_if_asked(self) -> None:
        text = "Sample,time,flow\n0,0,1\n1,7,3\n2,8,5\n"
        runs = self.both(text, "--time-column Sample", "time_column: Sample, columns: [flow]")
        self.assertEqual(runs, [(RAMP, "")] * 2)

    def test_time_scale(self) -> None:
        text = "millis,flow\n0,1\n2000,5\n"
        for flow, warnings in self.both(text):
            self.close(flow, [1, 1.001, 1.002, 1.003, 1.004])
            self.assertIn("time_scale: 0.001", warnings)
        self.assertEqual(self.both(text, "--time-scale 0.001", "time_scale: 1/1000"), [(RAMP, "")] * 2)
        self.assertEqual(self.table("run", tabled("times: [0, 0.5], values: [1, 5], time_scale: 4"))["flow"], RAMP)
        swept = self.text("sweep --vary k=1,2 --input data.txt --time-scale 0.001", FED + "\nparameters: {k: 1}")
        self.assertIn("1,2,5,ok", swept)
        self.refused(2, "run --input data.txt --time-scale 0", FED, "positive")
        self.refused(2, "run", tabled("file: data.txt, time_scale: -1"), "d.yaml:1:", "positive")
        self.refused(2, "run --time-scale 60", FED, "go with --input")

    def test_the_sheets_of_a_workbook(self) -> None:
        sheets = {"Run": [[0, 1], [2, 5]], "Day": [[0, 5], [2, 1]]}
        link = "<Relationship Id='{0}' Type='relationships/{1}' Target='{0}.xml'/>"
        with zipfile.ZipFile(self.folder / "pump.xlsx", "w", zipfile.ZIP_DEFLATED) as book:
            book.writestr("_rels/.rels", f"<Relationships>{link.format('book', 'officeDocument')}</Relationships>")
            links = "".join(link.format(name, "worksheet") for name in sheets)
            book.writestr("_rels/book.xml.rels", f"<Relationships>{links}</Relationships>")
            listed = "".join(f"<sheet name='{name}' r:id='{name}'/>" for name in sheets)
            book.writestr("book.xml", f"<workbook><sheets>{listed}</sheets></workbook>")
            for name, rows in sheets.items():
                cells = "".join(f"<row><c><v>{t}</v></c><c><v>{flow}</v></c></row>" for t, flow in rows)
                book.writestr(f"{name}.xml", f"<worksheet><sheetData>{cells}</sheetData></worksheet>")
        self.assertEqual(self.table("run --input pump.xlsx", FED)["flow"], RAMP)
        self.assertEqual(self.table("run --input pump.xlsx --sheet Day", FED)["flow"], RAMP[::-1])
        both = "blocks: {a: {type: table, file: pump.xlsx}, b: {type: table, file: pump.xlsx, sheet: Day}}"
        self.close(self.table("run --stop 2 --interval 0.5", both), {"a": RAMP, "b": RAMP[::-1]}, 0)
        matrices = "parameters: {A: {file: pump.xlsx}, B: {file: pump.xlsx, sheet: Day}}"
        printed = self.program("eval", "A - B", "--json", "--in", self.write("m.yaml", matrices)).stdout
        self.assertEqual(json.loads(printed)["value"], [[0, -4], [0, 4]])
        self.refused(2, "check", tabled("file: pump.xlsx, sheet: Night"), "d.yaml:1:", "Night", "Run, Day")

    def test_a_sheet_is_asked_only_of_a_workbook(self) -> None:
        self.write("data.txt", "0,1\n2,5\n")
        self.refused(2, "run --input data.txt --sheet Day", FED, "no sheet 'Day'")
        self.refused(2, "run", tabled("file: data.txt, sheet: Day"), "no sheet 'Day'")
        self.refused(2, "run", "blocks: {k: {type: constant, value: {file: data.txt, sheet: Day}}}", "no sheet 'Day'")

    def test_a_doubt_about_a_matrix_is_shown(self) -> None:
        self.write("m.csv", "0,1\n2,3\n4,5\n")
        for diagram in (
            "parameters: {A: {file: m.csv}}\nblocks: {k: {type: constant, value: 'A[0, 0]'}}",
            "inputs: [u]\nblocks: {k: {type: gain, k: {file: m.csv}}}\nconnections: [u -> k]",
        ):
            self.assertIn("m.csv:1:1: warning", self.attempt("check", diagram).stderr)
