"""The Slovak statutory forms, typed into a sheet."""

import pytest

from tests.support.few_marts import only_marts
from tests.transform.test_interpreter import read_text
from transform.forms.layouts import forms
from transform.prove.statement_check import judge

TITLE = "Vzor s.r.o.\nIČO: 10000011\nÚčtovná závierka k 31.12.2024\nv celých eurách\n"
PERIODS = "Číslo riadku;Bežné účtovné obdobie;Bezprostredne predchádzajúce účtovné obdobie"
MICRO = f"""Súvaha Úč MÚJ 1 - 01
Označenie;STRANA AKTÍV;{PERIODS}
a;b;c;1;2
;SPOLU MAJETOK r. 02 + r. 14;01;9400;8100
A.;Neobežný majetok r. 03 + r. 04 + r. 09;02;4100;4000
A.I.;Dlhodobý nehmotný majetok (012, 013, 01X, 041, 051) - /072, 073, 07X, 095A/;03;;
A.II.;Dlhodobý hmotný majetok súčet (r. 05 až r. 08);04;4100;4000
A.II.1.;Pozemky a stavby (021, 031, 042A, 052A) - /081, 092A, 094A, 095A/;05;3000;3100
2.;Samostatné hnuteľné veci a súbory hnuteľných vecí (022, 02X, 042A) - /082, 08XA/;06;1100;900
B.;Obežný majetok r. 15 + r. 16 + r. 17 + r. 21;14;5300;4100
B.I.;Zásoby (112, 119, 11X) - /191, 19X, 391A/;15;700;600
B.III.;Krátkodobé pohľadávky súčet (r. 18 až r. 20);17;2600;2200
B.III.1.;Pohľadávky z obchodného styku (311A, 31XA) - /391A/;18;2500;2150
2.;Sociálne poistenie, daňové pohľadávky a dotácie (336A, 34XA) - /391A/;19;100;50
B.IV.;Finančný majetok r. 22 + r. 23;21;2000;1300
B.IV.1.;Peniaze a účty v bankách (211, 213, 21X, 221A, 22XA, +/- 261);22;2000;1300
Označenie;STRANA PASÍV;{PERIODS}
;SPOLU VLASTNÉ IMANIE A ZÁVÄZKY r. 25 + r. 34;24;9400;8100
A.;Vlastné imanie r. 26 + r. 29 + r. 30 + r. 31 + r. 32 + r. 33;25;6150;5420
A.I.;Základné imanie r. 27 + r. 28;26;4900;4900
A.I.1.;Základné imanie a zmeny základného imania (411, +/- 419) alebo (+/- 491);27;5000;5000
2.;Pohľadávky za upísané vlastné imanie (/-/353);28;-100;-100
A.V.;Nerozdelený zisk alebo neuhradená strata minulých rokov (428, /-/429);32;520;110
A.VI.;Výsledok hospodárenia za účtovné obdobie po zdanení (+/-) r. 01 - (r. 26 + r. 34);33;730;410
B.;Záväzky r. 35 + r. 36 + r. 37 + r. 38 + r. 43 + r. 44 + r. 45;34;3250;2680
B.III.;Dlhodobé bankové úvery (461A, 46XA);37;1000;1200
B.IV.;Krátkodobé záväzky okrem rezerv, úverov a výpomoci súčet (r. 39 až r. 42);38;2250;1480
B.IV.1.;Krátkodobé záväzky z obchodného styku (316A, 321A, 32XA);39;2000;1300
2.;Záväzky voči zamestnancom a zo sociálneho poistenia (331, 333, 33X);40;250;180
Výkaz ziskov a strát Úč MÚJ 2 - 01
Označenie;Text;{PERIODS}
*;Výnosy z hospodárskej činnosti spolu súčet (r. 02 až r. 07);01;12000;10000
I.;Tržby z predaja tovaru (604, 607);02;;
II.;Tržby z predaja vlastných výrobkov a služieb (601, 602, 606);03;12000;10000
III.;Zmena stavu vnútroorganizačných zásob (+/-) (účtová skupina 61);04;;
IV.;Aktivácia (účtová skupina 62);05;;
*;Náklady na hospodársku činnosť spolu súčet (r. 09 až r. 17);08;11000;9400
A.;Náklady vynaložené na obstaranie predaného tovaru (504, (+/-) 505A, 507);09;;
B.;Spotreba materiálu, energie a ostatných neskladovateľných dodávok (501, 502);10;3000;2500
C.;Služby (účtová skupina 51);11;2000;1900
D.;Osobné náklady (účtová skupina 52);12;5500;4600
F.;Odpisy a opravné položky k dlhodobému nehmotnému majetku a dlhodobému hmotnému majetku (551);14;540;400
H.;Opravné položky k pohľadávkam (+/- 547);16;-40;
**;Výsledok hospodárenia z hospodárskej činnosti (+/-) (r. 01 - r. 08);18;1000;600
*;Pridaná hodnota (r. 02 - r. 09) + (r. 03 + r. 04 + r. 05) - (r. 10 + r. 11);19;7000;5600
*;Náklady na finančnú činnosť spolu súčet (r. 28 až r. 33);27;80;90
M.;Nákladové úroky (562);31;80;90
**;Výsledok hospodárenia z finančnej činnosti (+/-) (r. 20 - r. 27);34;-80;-90
**;Výsledok hospodárenia za účtovné obdobie pred zdanením (+/-) (r. 18 + r. 34);35;920;510
P.;Daň z príjmov (591, 595);36;190;100
***;Výsledok hospodárenia za účtovné obdobie po zdanení (+/-) (r. 35 - r. 36 - r. 37);38;730;410
"""
UNMARKED = "\n".join(line.split(";", 1)[-1] for line in MICRO.splitlines())
FORMS = {"10000011": MICRO, "10000029": UNMARKED}  # by company


@pytest.fixture(scope="module")
def loaded(module_site):
    for company, text in FORMS.items():
        module_site.put(f"vzor{company[-2:]}.csv", TITLE.replace("10000011", company) + text)
    with only_marts("filings", "financials"):
        module_site.run_here()
    return module_site


@pytest.mark.parametrize("company", FORMS, ids=["with marks", "without"])
def test_the_micro_form_loads(loaded, company):
    assert loaded.mart("filings", company_id=company)["status", "reason"].rows() == [("loaded", None)]
    items = "country", "total_assets", "equity", "current_liabilities", "sales", "interest_expense", "net_income"
    assert loaded.mart("financials", company_id=company).sort("period_end")[items].rows() == [
        ("SK", 8100, 5420, 1480, 10000, 90, 410),
        ("SK", 9400, 6150, 2250, 12000, 80, 730),
    ]


@pytest.mark.parametrize("name", [name for name in forms() if name.startswith(("sk687", "sk699"))])
def test_each_row_of_a_whole_form_is_its_own(name):
    form = forms()[name]
    titles = {"assets": "STRANA AKTÍV", "liabilities": "STRANA PASÍV", "income": "Výkaz ziskov a strát"}
    rows = "".join(f"A.;{row.labels[0]};{number};0;0\n" for number, row in enumerate(form.rows, start=1))
    [statement] = read_text(f"{TITLE}{titles[form.statement]}\nOznačenie;Text;{PERIODS}\n{rows}").statements
    assert judge(statement).match.items == list(form.position)
