import io
import json

import openpyxl
import pytest

from app.errors import InvalidInput
from app.files.fitting import FitOptions, fit_files
from app.limits import Limits

WELLS = [(10_000, 26.5), (10_000, 26.7), (100, 33.1), (100, 33.3), (1, 38.2), (1, 0), (0, 0)]
PAIRS = [("S1", 5, 25.0, 27.2), ("S2", 5, 35.5, 0), ("S1", 10, 25.0, 28.4), ("S2", 10, 35.5, 0)]


def read(files, **options):
    data = {
        name: text if isinstance(text, bytes) else text.encode() for name, text in files.items()
    }
    return fit_files(data, FitOptions(**options), Limits())


def table(header, line, none):
    rows = (line.format(n=n, copies=c, ct=ct or none) for n, (c, ct) in enumerate(WELLS, 1))
    return "\n".join([header, *rows])


@pytest.mark.parametrize(
    "text",
    [
        table("copies,ct", "{copies},{ct}", "0"),
        table("copies;ct", "{copies};{ct}", "0").replace("10000", "10.000"),
        table("Copies per well,Cq", "{copies:.2E},{ct}", ""),
        table("Run 7\n\nWell;Kopien (copies);Ct", "A{n};{copies:,};{ct}", "Undetermined").translate(
            str.maketrans(".,", ",.")
        ),
        table("Well\tTask\tQuantity\tCT", "A{n}\tSTANDARD\t{copies:,.3f}\t{ct}", "Undetermined")
        + "\nB1\tUNKNOWN\t5,000\t27.5",
        table(
            "Well,Fluor,Content,Cq,Starting Quantity (SQ),SQ Mean",
            "A0{n},FAM,Std-0{n},{ct},{copies},7",
            "NaN",
        ),
        table(
            "Include\tColor\tPos\tName\tCp\tConcentration\tStandard",
            "True\t255\tA{n}\tx\t{ct}\t9\t{copies}",
            "",
        )
        + "\nTrue\t255\tB1\tNTC\t\t\t0\nFalse\t255\tB2\tx\t12.0\t9\t100",
        table("copies,ct,result", "{copies},{ct},", "37.5,Not Detected").replace(
            ",\n", ",Detected\n"
        ),
        table('"","copies","ct"', '"{n}",{copies},{ct}', "NA"),
        "Copies,Ct 1,Ct 2\n10^4,26.5,26.7\n1 x 10^2,33.1,33.3\n"
        "1 copy,38.2,No Ct\nNTC,No Ct,Invalid\n",
        json.dumps({"standards": [{"copies": c, "ct": ct} for c, ct in WELLS]}),
    ],
)
def test_standards_are_read(text):
    data, _ = read({"standards": text})
    assert [(well.copies, well.ct) for well in data.standards] == WELLS


@pytest.mark.parametrize(
    ("text", "options"),
    [
        (
            "sample,pool_size,single_ct,pool_ct\n"
            + "".join(f"{s},{n},{a},{b}\n" for s, n, a, b in PAIRS),
            {},
        ),
        ("Sample ID;Ct alone;Pool of 5;Ct 1:10\nS1;25,0;27,2;28,4\nS2;35,5;Undetermined;\n", {}),
        (
            "Specimen,Gene,Pool size,Individual Ct,Pooled Ct\nS1,E,5,11,12\n"
            + "".join(f"{s},N,{n},{a},{b or 'ND'}\n" for s, n, a, b in PAIRS),
            {"target": "N"},
        ),
    ],
)
def test_pairs_are_read(text, options):
    data, _ = read({"pairs": text}, **options)
    assert [tuple(pair.model_dump().values()) for pair in data.pairs] == PAIRS


def test_one_workbook_can_hold_the_standards_and_the_pairs():
    book, out = openpyxl.Workbook(), io.BytesIO()
    for rows in ([("Copies", "Ct"), *WELLS], [("Sample", "Size", "Single Ct", "Pool Ct"), *PAIRS]):
        sheet = book.create_sheet()
        for row in rows:
            sheet.append(row)
    book.save(out)
    data, _ = read(dict.fromkeys(["standards", "pairs"], out.getvalue()))
    assert (len(data.standards), len(data.pairs)) == (7, 4)


@pytest.mark.parametrize(
    ("files", "options", "said"),
    [
        ({"standards": "Well,Ct\nA1,30\n"}, {}, "`copies_column`"),
        ({"standards": "copies,ct\n10,30\nmany,31\n"}, {}, "line 3, column 1: 'many'"),
        ({"standards": "copies,ct\n10,30\n100,soon\n"}, {}, "line 3, column 2: 'soon'"),
        ({"standards": "copies,target,ct\n10,A,30\n10,B,31\n"}, {}, "`target`"),
        ({"standards": "copies,ct\n10,30\n"}, {"target": "N1"}, "no file names a target"),
        ({"pairs": "single ct,pool ct\n20,22\n", "positives": "20"}, {}, "pairs: .*pool sizes"),
    ],
)
def test_a_doubtful_file_is_refused(files, options, said):
    with pytest.raises(InvalidInput) as caught:
        read(files, **options)
    caught.value.args = (caught.value.detail,)
    caught.match(said)


@pytest.mark.parametrize("target", ["SVC", "BHC"])
def test_real_standards_are_predicted_at_every_level(public_data, target):
    _, fit = read({"standards": (public_data / "standards/klymus.csv").read_bytes()}, target=target)
    assert [level.detected for level in fit.detection] == [0, 25, 59, 96, 96, 96, 96]
    assert all(abs(level.detected / 96 - level.predicted) < 0.15 for level in fit.detection)
    assert fit.assay.one_copy_ct == pytest.approx(fit.standard_curve.intercept - 1.9, abs=0.1)


def test_a_real_export_gives_the_instruments_own_curve(public_data):
    export = public_data / "instruments/appbio_quantstudio_example04.txt"
    curve = read({"standards": export.read_bytes()})[1].standard_curve
    assert (curve.slope, curve.intercept) == pytest.approx((-3.383, 39.814), abs=0.001)
