import io
import math
import struct
import zipfile

import pandas as pd
import pytest

from bankrisk_dagster.errors import InputError

CELLS = "SELECT rssd_id, code, value FROM filing_cells ORDER BY ALL"


def records(frame):
    return list(frame.astype(object).where(frame.notna(), None).itertuples(index=False, name=None))


def cdr(assets, submitted="2020-02-01T09:00:00"):
    """A quarter as CDR serves it, for the banks in `assets`."""

    def sheet(*lines):
        return "".join(f"{line}\r\n" for line in lines).encode()

    return {
        "FFIEC CDR Call Bulk POR 12312019.txt": sheet(
            '"IDRSSD"\tFDIC Certificate Number\tFinancial Institution Name\tFinancial Institution Address\t'
            "Financial Institution Filing Type\tLast Date/Time Submission Updated On",
            *(f'{bank}\t{bank}00\tBANK "{bank}\t1 SECRET STREET\t051\t{submitted}' for bank in assets),
        ),
        "FFIEC CDR Call Schedule RC 12312019.txt": sheet(
            '"IDRSSD"\tRCON2170\tTEXT1234\tRCON3000\tRCON2200\t',
            "\tTOTAL ASSETS\tNOTE\tMINORITY INTEREST\tDEPOSITS\t",
            *(f'{bank}\t{total}\t"a note\non two lines\t\tCONF\t' for bank, total in assets.items()),
        ),
        "FFIEC CDR Call Schedule CI 12312019.txt": sheet('"IDRSSD"\tTEXTC366\t', "\tNAME\t", "1\tSECRET PERSON\t"),
        "Readme.txt": "Generated today",
    }


def test_a_cdr_quarter(folder):
    project = folder({"call/misnamed 06302001.zip": cdr({1: 500, 2: 700})})
    schedule = "call/misnamed 06302001.zip!FFIEC CDR Call Schedule RC 12312019.txt"
    assert records(project.query(CELLS)) == [
        (1, "RCON2170", 500),
        (1, "RCON2200", None),
        (2, "RCON2170", 700),
        (2, "RCON2200", None),
    ]
    filer = ("call", 1, pd.Timestamp("2019-12-31"), 'BANK "1', "051", 100, None, schedule, None, None)
    assert records(project.table("filers"))[0] == filer
    asked = project.query("SELECT code FROM filing_sheets JOIN filing_columns USING (source_file) WHERE rssd_id = 1")
    assert sorted(asked["code"]) == ["RCON2170", "RCON2200", "RCON3000"]
    assert project.issues("filers").empty


def test_contact_details_are_never_loaded(parse):
    tables = parse("call/q.zip", cdr({1: 500})).tables
    assert "SECRET" not in "".join(table.to_csv() for table in tables.values())


@pytest.mark.parametrize(("old", "new"), [("a", "b"), ("b", "a")])
def test_the_later_submission_wins_whatever_the_files_are_called(folder, old, new):
    amended = cdr({1: 555}, submitted="2020-06-01T09:00:00")
    project = folder({f"call/{old}.zip": cdr({1: 500, 2: 700}), f"call/{new}.zip": amended})
    assert project.query(CELLS).dropna()["value"].tolist() == [555, 700]
    [(source, message)] = records(project.issues("filers")[["source", "message"]])
    assert source == f"call/{old}.zip" and "RCON2170 of 1: 500 against 555" in message


def test_an_early_download_does_not_displace_a_full_one(folder):
    header = "RSSD9001^RSSD9999^BHCK2170\n"
    project = folder({"y9c/a.txt": header + "1^20251231^10\n2^20251231^20\n", "y9c/z.txt": header + "1^20251231^9\n"})
    assert project.query(CELLS)["value"].tolist() == [10, 20]


def test_a_bulk_y9_file_gives_only_y9c_filers(parse):
    parsed = parse(
        "y9c/bhcf1812.txt",
        """
        RSSD9001^rssd9999^bhck2170^BHSP2170^RSSD9017^RSSD9348^TEXT9009
        --------^--------^--------^--------^--------^--------^--------
        1^20161231^900^^THE "FIRST^0^"555
        2^20161231^^40^SMALL PARENT^0^
        3^20161231^800^^OWNED^1^
        """,
    )
    assert parsed.rows("filers/2016-12-31", "rssd_id name holder_rssd_id") == [(1, 'THE "FIRST', None), (3, "OWNED", 1)]


def test_nics_export_of_one_firm(parse):
    parsed = parse(
        "y9c/FRY9C_1_20001231.csv",
        """
        ItemName,Description,Value
        Institution Name,,ALPHA CORP
        Report Date,Reporting date in numeric format,20191231
        ID_RSSD,Reporting entity identifier,77
        BHCK2170,"ASSETS, TOTAL",900
        Report Date,,"December 31, 2019"
        """,
    )
    assert parsed.rows("cells/2019-12-31", "rssd_id code value") == [(77, "BHCK2170", 900)]
    assert parsed.rows("filers/2019-12-31", "name") == [("ALPHA CORP",)]


def test_extracts_split_by_column_and_period_merge_by_filer(folder):
    stata = io.BytesIO()
    days = pd.to_datetime(["2021-12-31"] * 2)
    equity = pd.DataFrame({"rssd9001": [1, 2], "rssd9999": days, "bhck3210": [9, 8]})
    equity.to_stata(stata, write_index=False, convert_dates={"rssd9999": "td"})
    assets = pd.DataFrame({"RSSD9001": [1, 2], "RSSD9999": 20211231, "BHCK2170": [90, None]})
    later = '"","rssd9001","rssd9999","bhck2170","bhck3210"\n"1",1,2022-03-31,95,NA\n'
    project = folder({"y9c/a.dta": stata.getvalue(), "y9c/b.parquet": assets.to_parquet(), "y9c/c.csv": later})
    assert records(project.query(CELLS)) == [(1, "BHCK2170", 90), (1, "BHCK2170", 95), (1, "BHCK3210", 9)]


def test_a_column_that_a_panel_lacks_for_one_quarter_is_absent_not_blank(parse):
    rows = [f"{bank},20190930,5,\n{bank},20191231,5,1\n" for bank in range(1, 101)]
    parsed = parse("call/panel.csv", "IDRSSD,RSSD9999,RCON2170,RCON3000\n" + "".join(rows))
    assert parsed.rows("columns/2019-09-30", "code") == [("RCON2170",)]
    assert parsed.rows("columns/2019-12-31", "code") == [("RCON2170",), ("RCON3000",)]


def sas_transport(columns):
    """A version 5 transport file of non-negative numbers."""

    def cards(data):
        return data.ljust(math.ceil(len(data) / 80) * 80)

    def header(kind, digits="0" * 30):
        return cards(f"HEADER RECORD*******{kind:8}HEADER RECORD!!!!!!!{digits}".encode())

    def ibm(value):
        if not value:
            return (b"." if value is None else b"\0") + bytes(7)
        exponent = len(f"{value:x}")
        return bytes([64 + exponent]) + (value << (56 - 4 * exponent)).to_bytes(7)

    stamp = "01JAN01:00:00:00"
    names = b"".join(
        struct.pack(">hhhh8s40s8shhh2s8shhl52s", 1, 0, 8, at + 1, name.ljust(8).encode(), b" " * 40, b" " * 8,
                    0, 0, 0, b"", b" " * 8, 0, 0, 8 * at, b"")
        for at, name in enumerate(columns)
    )  # fmt: skip
    parts = [
        header("LIBRARY"),
        f"{'SAS     SAS     SASLIB  9.1     UNIX':64}{stamp}{stamp:80}".encode(),
        header("MEMBER", "000000000000000001600000000140"),
        header("DSCRPTR"),
        f"{'SAS     CALL    SASDATA 9.1     UNIX':64}{stamp}{stamp:80}".encode(),
        header("NAMESTR", f"000000{len(columns):04}" + "0" * 20),
        cards(names),
        header("OBS"),
        cards(b"".join(ibm(value) for row in zip(*columns.values(), strict=True) for value in row)),
    ]
    return b"".join(parts)


CHICAGO = {
    "ENTITY": [1, 2, 3],
    "DATE": [19970630] * 3,
    "RSSD9331": [1, 9, 1],
    "RSSD9348": [50, 0, 0],
    "RCFD2170": [123456, 5, 700],
    "RCFD3000": [0, 0, None],
}


def test_a_chicago_fed_transport_file(parse):
    parsed = parse("call/call9706-zip.zip", {"CALL9706.xpt": sas_transport(CHICAGO)})
    cells = [(1, "RCFD2170", 123456), (3, "RCFD2170", 700), (1, "RCFD3000", 0)]
    assert parsed.rows("cells/1997-06-30", "rssd_id code value") == cells
    assert parsed.tables["cells/1997-06-30"]["value"].min() == 0
    assert parsed.rows("filers/1997-06-30", "rssd_id holder_rssd_id") == [(1, 50), (3, None)]


@pytest.mark.parametrize("lost", [7, 80])
def test_a_cut_transport_file_is_refused(parse, lost):
    with pytest.raises(InputError, match="cut short"):
        parse("call/call9706.xpt", sas_transport(CHICAGO)[:-lost])


def test_junk_in_one_banks_cell_is_unknown_not_blank(folder):
    content = "IDRSSD,RSSD9999,RSSD9050,RCON3000\n1,20191231,x,#N/A\n2,20191231,5,7\n"
    project = folder({"call/a.csv": content})
    assert records(project.query(CELLS)) == [(1, "RCON3000", None), (2, "RCON3000", 7)]
    issues = project.issues("filers")
    assert issues["subject"].tolist() == ["1", "1"] and "line 2: '#N/A' in column 'RCON3000'" in issues["message"][0]


def test_a_quarter_without_total_assets_is_reported(folder):
    project = folder({"y9c/a.csv": "RSSD9001,RSSD9999,BHCK3210\n1,20191231,7\n"})
    assert project.table("filers").empty and "BHCK2170" in project.issues("filers")["message"].item()


@pytest.mark.parametrize(
    ("name", "content", "line", "cause"),
    [
        ("y9c/a.csv", "IDRSSD,RSSD9999,RCON2170\n1,20191231,5\n", 1, "move it to call/"),
        ("call/a.csv", "RSSD9001,RSSD9999,BHCK2170\n1,20191231,5\n", 1, "move it to y9c/"),
        ("call/a.csv", "IDRSSD,RSSD9999,RCON2170\n1,20191231,5\n2,20191130,5\n", 3, "last day of a quarter"),
        ("call/a.csv", "IDRSSD,RCON2170\n1,5\n", 1, "no date column"),
        ("call/a.csv", "IDRSSD,RSSD9999,RCON2170\n,20191231,5\n", 2, "not an RSSD id"),
        ("call/a.csv", "IDRSSD,RSSD9999,RCON2170\n1,20191231,2337707000000\n", 2, "in thousands"),
        ("call/a.csv", "IDRSSD,RSSD9999,RCON2170\n" + "1,20191231,x\n" * 5, 2, "4 more rows"),
        ("y9c/a.txt", "RSSD9001^RSSD9999^BHCK2170\n1^20191231^5^^\n", 2, "5 cells"),
        ("call/a.zip", {}, None, "empty"),
    ],
)
def test_refusals(parse, name, content, line, cause):
    with pytest.raises(InputError, match=cause) as refusal:
        parse(name, content)
    assert (refusal.value.file, refusal.value.line) == (name, line)


def test_a_damaged_member_is_named(parse):
    buffer = io.BytesIO()
    with zipfile.ZipFile(buffer, "w") as archive:
        archive.writestr("RC 12312019.txt", "IDRSSD\tRCON2170\n1\t500\n")
    with pytest.raises(InputError, match=r"q\.zip!RC 12312019\.txt"):
        parse("call/q.zip", buffer.getvalue().replace(b"\t500", b"\t600"))
