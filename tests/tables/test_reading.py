import math
from importlib.util import find_spec
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

import simlongevity as sl
from tests.reading.lists import save
from tests.samples import sample

RATES = [0.1, 0.2, 0.4]
Q = [f"{1 - math.exp(-rate):.12f}" for rate in RATES]
L = [f"{1e5 * math.exp(-h):.7f}" for h in (0, 0.1, 0.3, 0.7)]
HMD = """Utopia, {title} ({by} 1x1), \tLast modified: 01 Jan 2020;  Methods Protocol: v6 (2017)

  Year          Age             Female            Male           Total
""" + "".join(
    f"  {year}          {age:<4}            {f:8.2f}        {2 * f:8.2f}        {3 * f:8.2f}\n"
    for year in (2000, 2001, 2002)
    for age, f in zip(("89", "90", "91+"), RATES, strict=True)
)


@pytest.mark.parametrize(
    "text",
    [
        "age,mx\n89,0.1\n90,0.2\n91+,0.4\n",
        "Alter;mx\n91;0,4\n90;0,2\n89;0,1\nQuelle: Amt\n",
        f"x,qx\n89,{Q[0]}\n90,{Q[1]}\n91,{Q[2]}\n",
        f"Age,qx\n89,{Q[0]}\n90,{Q[1]}\n91,{Q[2]}\n92 and over,1\n",
        f"age,Lx,lx\n89,1,{L[0]}\n90,1,{L[1]}\n91,1,{L[2]}\n92,1,{L[3]}\n",
        'age,"Death rate per 1,000"\n89,100\n90,200\n91,400\n',
        "Âge;mx pour 100 000\n89;10000\n90;20000\n91;40000\n",
        'age,"Death rate per 100,000"\n89,10000\n90,20000\n91,40000\n',
        "Vollendetes Alter;mx\n89 Jahre;0,1\n90 Jahre;0,2\n91 Jahre;0,4\n",
        "Functions at 2.3 percent interest\nx,q(x),D(x),M(x)\n"
        + "".join(f"{89 + i},{Q[i]},{9 - i},{3 - i}\n" for i in range(3)),
        "REF_DATE,Age group,Element,DGUID,VALUE\n"
        + "".join(f"2000,{89 + i} years,Death probability (qx),2016A,{Q[i]}\n" for i in range(3)),
        "age,hazard\n89,10%\n90,20%\n91,40%\n",
        "Death rates\n\n,2000,2001\n89,0.1,0.1\n90,0.2,0.2\n91,0.4,0.4\n",
        "mx\nYear,89,90,91+\n2000,0.1,0.2,0.4\n2001,0.1,0.2,0.4\n",
        "indic_de,age,geo\\time\t2001 \t2000 \n"
        + "".join(
            f"DEATHRATE,{age},XX\t{rate} p\t{rate} \n"
            for age, rate in zip(("Y89", "Y90", "Y_GE91"), RATES, strict=True)
        ),
        "LocID,Time,SexID,Sex,AgeGrp,AgeGrpStart,mx,qx\n"
        + "".join(
            f"4,2000,{code},{sex},{age},{age},{rate * k},1\n"
            for code, sex, k in ((1, "Male", 2), (3, "Total", 1))
            for age, rate in zip((89, 90, 91), RATES, strict=True)
        ),
    ],
)
def test_one_table_in_many_layouts(tmp_path, text):
    table = sl.read_life_table(save(tmp_path, text))
    assert (table.ages.tolist(), table.last_age, table.by) == ([89, 90, 91], None, "period")
    for column in table.rates.T:
        assert column == pytest.approx(RATES)


def test_a_workbook_with_years_across(tmp_path):
    frame = pd.DataFrame({"age": [89, 90, 91], 2000: RATES, 2005: np.multiply(RATES, 0.5)})
    frame.to_excel(tmp_path / "t.xlsx", sheet_name="mx", index=False)
    table = sl.read_life_table(tmp_path / "t.xlsx")
    assert (table.span, table.rates[2].tolist()) == ((2000, 2010), [0.4, 0.2])
    assert sl.read_life_table(frame, measure="mx", year=2005).rates.tolist() == [
        [0.05],
        [0.1],
        [0.2],
    ]


def test_sexes_and_cohorts(tmp_path):
    path = save(tmp_path, HMD.format(title="Death rates", by="cohort"))
    for sex, factor, said in (("women", 1, "F"), ("M", 2, "M"), (None, 3, "both")):
        table = sl.read_life_table(path, sex)
        assert (table.by, table.sex) == ("cohort", said)
        assert table.rates[:, 0] == pytest.approx(np.multiply(RATES, factor))


def test_the_sexes_side_by_side_each_with_its_ages(tmp_path):
    rows = "".join(f"{89 + i},{2 * m},9,,{89 + i},{m},9\n" for i, m in enumerate(RATES))
    path = save(tmp_path, f"Males,,,,Females\nage,mx,ex,,age,mx,ex\n{rows}")
    assert sl.read_life_table(path, "F").rates.ravel() == pytest.approx(RATES)
    assert sl.read_life_table(path, "M").rates.ravel() == pytest.approx(np.multiply(RATES, 2))


def test_groups_of_years_under_the_databases_title(tmp_path):
    text = HMD.format(title="Death rates", by="cohort")
    for year, group in ("2002", "1810-1814"), ("2001", "1805-1809"), ("2000", "1800-1804"):
        text = text.replace(year, group)
    table = sl.read_life_table(save(tmp_path, text), "F")
    assert (table.span, table.by, table.rates[:, 1].tolist()) == ((1800, 1815), "cohort", RATES)


def test_a_year_without_rates_is_left_out(tmp_path):
    with pytest.warns(sl.DataWarning, match="Left out 1 year with no rates, the first being 2002"):
        table = sl.read_life_table(
            save(tmp_path, "mx,2000,2001,2002\n89,0.1,0.2,.\n90,0.3,0.4,.\n")
        )
    assert table.rates.tolist() == [[0.1, 0.2], [0.3, 0.4]]


def test_rates_too_low_for_people_are_warned_of(tmp_path):
    with pytest.warns(sl.DataWarning, match="at age 90 is at most 0.045 a year"):
        sl.read_life_table(save(tmp_path, "age,qx\n85,0.1\n90,0.2\n95,0.3\n"))


def test_groups_of_ages(tmp_path):
    table = sl.read_life_table(save(tmp_path, "age,qx\n0,0.1\n1-4,0.2\n5-9,0.3\n10,1\n"))
    assert table.model(sl.ExponentialBirths(1)).survival(10, 0) == pytest.approx(0.9 * 0.8 * 0.7)
    assert table.last_age is None


@pytest.mark.parametrize("text", ["age,qx\n98,0.5\n99,1\n100,1\n", "age,lx\n98,80\n99,40\n100,0\n"])
def test_a_chance_of_one_is_a_last_age(tmp_path, text):
    model = sl.read_life_table(save(tmp_path, text)).model(sl.ExponentialBirths(1), 98)
    assert model.survival([99, 100], 0) == pytest.approx([0.5, 0])


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("age,mx\n89,0.1\n90,-0.2\n91,0.4", "row 3, column 'mx': '-0.2' is negative"),
        ("age,qx\n89,0.1\n90,1.2\n91,0.4", r"row 3, column 'qx' \(age 90\): '1.2' is impossible"),
        ("age,mx\n89,100\n90,200", "row 2.*impossible as a death rate.*scale"),
        ("age,qx\n89,0.1\n90,1\n91,0.4", "row 3.*leaves nobody alive"),
        ("age,lx\n89,900\n90,800\n91,850", "row 4.*cannot rise"),
        ("age,mx\n88,0.1\n89,0.1\n91,0.2\n92,0.4", "age 90 is missing"),
        ("age,mx\n87,0.1\n89,0.1\n90,0.2\n91,0.4", "age 88 is missing"),
        ("age,mx\n80-84,0.1\n90-94,0.2", "age 85 is missing"),
        ("age,mx\n89,0.1\n90,\n91,0.4", "row 3.*is missing"),
        ("age,mx\n89,0.1\n90,0.2x\n91,0.4", "row 3, column 'mx': '0.2x' is not a number"),
        ("age,mx\n0,0.1\n4-Jan,0.2\n5,0.4", "row 3, column 'age': '4-Jan' is not an age"),
        ("age,mx\n89,0.1\n90,0.2\n90,0.4", "row 4 has the same age and year as row 3"),
        ("age,mx\n89,0,1\n90,0,2", "run on into a column with no name"),
        (
            "year,age,mx\n2000,1,1\n2000,2,1\n2000,3,1\n2001,1,1\n2001,3,1",
            "no row for age 2 in 2001",
        ),
        ("land,age,mx\nA,89,0.1\nB,89,0.2", "several populations: column 'land' has 'A', 'B'"),
        ("age,2000,2001\n89,0.1,0.1\n90,0.2,0.2", "Name the measure"),
        ("sex,age,mx\nF,89,0.1\nM,89,0.2", "no row is for both sexes"),
        ("age,ex\n89,5.1\n90,4.7\n91,4.3", "Name the measure"),
        ("age,mx\n,0.1\n90,0.2\n91,0.4", "row 2, column 'age': '' is not an age"),
        ("age,mx\n#REF!,0.1\n90,0.2\n91,0.4", "row 2, column 'age': '#REF!' is not an age"),
        ("name,born\nAnn,1900", "no column holds the ages"),
    ],
)
def test_bad_tables(tmp_path, text, message):
    with pytest.raises(sl.InputError, match=message):
        sl.read_life_table(save(tmp_path, text))


def test_survivors_that_are_rounded_away_are_warned_of(tmp_path):
    with pytest.warns(sl.DataWarning, match="From age 108 .* rounding"):
        sl.read_life_table(save(tmp_path, "age,lx\n107,25\n108,9\n109,2\n110,0\n"))


def stationary(ages, width=1, years=(2000, 2001, 2002)):
    """Counts in a population in which 1,000 a year reach 90, and die at the rate 0.2."""
    rows = [
        (year, f"{age}-{age + width - 1}" if width > 1 else age, 5000 * math.exp(-0.2 * (age - 90)))
        for year in years
        for age in ages
    ]
    frame = pd.DataFrame(rows, columns=["year", "age", "n"])
    return frame.assign(n=frame.n * -math.expm1(-0.2 * width))


@pytest.mark.parametrize(("ages", "width"), [([90], 1), ([89, 90], 1), ([85, 90], 5)])
def test_counts_become_arrivals_by_the_table(ages, width):
    births = sl.read_population(stationary(ages, width), age=90)
    model = sl.LifeTable([0], None, [0.2]).model(births)
    assert (model.entry_age, model.births.rate(1999.3)) == (90, pytest.approx(1000))


def test_counts_become_arrivals_by_their_own_decline(tmp_path):
    for ages in [89, 90], [90, 91]:
        births = sl.read_population(stationary(ages), age=90)
        assert births.rate(2001) == pytest.approx(1000)
    model = sl.Model(births, sl.GammaGompertz(0.2, 0.1, 0.1), entry_age=90)
    sl.save_model(model, tmp_path / "model.json")
    assert sl.load_model(tmp_path / "model.json") == model
    with pytest.raises(sl.InputError, match="life table's model"):
        sl.read_population(stationary([90]), age=90).rate(2001)
    with pytest.raises(sl.InputError, match="counted at age 90, not at 80"):
        sl.LifeTable([0], None, [0.2]).model(births, entry_age=80)


def test_counts_are_dated_by_the_file(tmp_path):
    for title, first in (("Exposure to risk", 2000.0), ("Population size", 1999.5)):
        path = save(tmp_path, HMD.format(title=title, by="period"))
        assert sl.read_population(path, 90, "F").breaks[0] == first
    stationary([90]).to_csv(named := tmp_path / "WPP_Population1JanuaryByAge.csv", index=False)
    assert sl.read_population(named, 90).dates == (2000, 2001, 2002)
    with pytest.raises(sl.InputError, match=r"open group 91\+"):
        sl.read_population(path, 95)
    with pytest.warns(sl.DataWarning, match="table is for men, but the population is of both"):
        sl.LifeTable([0], None, [0.2], sex="M").model(sl.read_population(path, 90))
    with pytest.raises(sl.InputError, match="not people or exposures"):
        sl.read_population(save(tmp_path, HMD.format(title="Death rates", by="period")), 90)


def soa(number):
    spec = find_spec("pymort") or pytest.skip("pymort is not installed")
    return Path(spec.origin).parent / "table_xml" / f"t{number}.xml"


@pytest.mark.filterwarnings("ignore:::pymort")
@pytest.mark.parametrize("number", [1, 5, 42, 357, 835, 1002, 1116, 1501, 2319, 2581, 3287])
def test_xtbml_agrees_with_pymort(number):
    path = soa(number)
    from pymort import MortXML

    chances = MortXML(path.read_text(encoding="utf-8")).Tables[-1].Values["vals"]
    table = sl.read_life_table(path, age_basis="exact")
    ours = -np.expm1(-table.rates[table.rates < 25])
    assert ours == pytest.approx(chances[chances < 1].to_numpy())
    assert (table.last_age is not None) == (chances.iloc[-1] == 1)
    assert (sl.read_life_table(path).source_basis == "last-birthday") == (number == 1002)


@pytest.mark.parametrize(
    ("number", "message"),
    [
        (2153, "'1925-39 Basic Table, ANB' is a select table"),
        (1505, "not of mortality"),
        (3139, "factors"),
        (2855, "factors"),
    ],
)
def test_xtbml_that_is_no_life_table(number, message):
    with pytest.raises(sl.InputError, match=message):
        sl.read_life_table(soa(number))


@pytest.mark.parametrize(
    ("name", "options", "span", "cell"),
    [
        ("hmd_france_fltper_1x1.txt", {}, (1816, 2022), (-1, -1, 0.74844)),
        ("hmd_france_mltper_1x1.txt", {"sex": "M"}, (1816, 2022), (-1, -1, 0.78964)),
        ("hmd_france_mx_1x1.txt", {"sex": "M"}, (1816, 2022), (-2, -1, 1.309708)),
        ("wpp_mx_female.tsv", {"where": {"country": "World"}}, (1950, 2100), (-1, 0, 0.54313021)),
    ],
)
def test_samples(name, options, span, cell):
    table = sl.read_life_table(sample(name), **options)
    assert (table.span, table.rates[cell[:2]]) == (span, cell[2])


def test_raw_french_rates_need_a_closure_and_then_agree_by_period_and_cohort():
    births = sl.read_population(sample("hmd_france_exposures_1x1.txt"), 90, "F")
    shares = []
    for name in "hmd_france_mx_1x1.txt", "hmd_france_cohort_mx_1x1.txt":
        table = sl.read_life_table(sample(name), "F")
        with pytest.raises(sl.InputError, match="need a closure from below"):
            table.model(births)
        shares.append(table.model(births, closure="kannisto").survival(100, 1900.5))
    assert shares[0] == pytest.approx(shares[1], rel=0.03)
