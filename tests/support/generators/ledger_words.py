"""What ledgers call things. Written from memory of the systems and apart from the lexicon, which it is to test."""

from typing import NamedTuple

# A bar parts the choices. In a column of `home` or `foreign` amounts, the plain heading is put into that pattern.
WORDS = {
    "cs": {
        "document": "Doklad|Číslo dokladu|Faktura|Číslo faktury|Č. dokladu",
        "type": "Typ dokladu|Druh dokladu|Typ",
        "symbol": "VS|Var. symbol|Variabilní symbol",
        "number": "Číslo odběratele|Kód zákazníka|Č. zákazníka|ID partnera",
        "name": "Odběratel|Zákazník|Firma|Název firmy|Obchodní partner|Název odběratele|Dlužník",
        "company_id": "IČO|IČ|IČO odběratele",
        "vat_id": "DIČ|DIČ odběratele",
        "country": "Země|Stát",
        "issued": "Vystaveno|Datum vystavení|DUZP|Datum",
        "due": "Splatnost|Datum splatnosti|Splatno|Dat. splat.",
        "days": "Dní po splatnosti|Dnů po spl.|Po splatnosti (dny)|Dny prodlení",
        "as_of": "Stav k|Stav ke dni",
        "text": "Text|Popis|Poznámka",
        "account": "Účet|Účet SÚ/AÚ",
        "limit": "Kreditní limit|Úvěrový limit",
        "vat": "DPH|Z toho DPH",
        "currency": "Měna|Kód měny",
        "total": "Celkem|Částka|Fakturováno|Celkem s DPH|Částka faktury|Předpis",
        "paid": "Uhrazeno|Zaplaceno|Úhrady|Uhrazená částka",
        "open": "Zbývá uhradit|Neuhrazeno|Saldo|Zůstatek|Dlužná částka|Zbývá|Nedoplatek",
        "debit_credit": "MD+Dal|Má dáti+Dal|Obrat MD+Obrat Dal|Debet+Kredit",
        "balance": "Saldo|Zůstatek",
        "buckets_total": "Celkem|Saldo|Pohledávky celkem|Dluh celkem",
        "overdue": "Po splatnosti celkem|Z toho po splatnosti",
        "not_due": "Do splatnosti|Ve splatnosti|Před splatností|Nesplatné",
        "bucket": "{}-{} dnů|{} - {}|Po spl. {}–{} dní|{} až {} dní",
        "last_bucket": "Nad {} dnů|> {}|Více než {} dní|{}+",
        "home": "{} v Kč|{} [Kč]|{} CZK|{} (Kč)",
        "foreign": "{} v cizí měně|{} v měně|{} v měně dokladu",
        "invoice": "Faktura|Faktura vydaná",
        "credit_note": "Dobropis|Dobropis vydaný",
        "payment": "Platba|Úhrada|Přijatá platba",
        "subtotal": "Celkem za odběratele|Celkem {}|{} Celkem|Mezisoučet|Součet",
        "grand_total": "Celkem|Celkem za sestavu|Celkový součet|CELKEM:",
        "title": "Saldo odběratelů|Neuhrazené pohledávky|Kniha pohledávek|Otevřené položky",
        "ageing_title": "Stáří pohledávek|Věková struktura pohledávek|Pohledávky podle splatnosti",
        "dated": "{} k {}|{} ke dni {}|{}, stav k {}",
        "footer": "Vytištěno {day}|Strana 1 z 1|Počet záznamů: {count}",
        "summary": "Souhrn|Rekapitulace",
        "sheet": "List1|Saldo|Data",
        "remark": "Fakturujeme Vám zboží|Montážní práce|Doprava|Servis celkem 12 hodin|Nájem",
        "countries": "CZ+SK+DE+PL|Česká republika+Slovensko+Německo+Polsko",
    },
    "sk": {
        "document": "Doklad|Číslo dokladu|Faktúra|Číslo faktúry",
        "type": "Typ dokladu|Druh dokladu",
        "symbol": "VS|Variabilný symbol",
        "number": "Číslo odberateľa|Kód partnera",
        "name": "Odberateľ|Názov odberateľa|Názov firmy|Obchodné meno",
        "company_id": "IČO|IČO odberateľa",
        "vat_id": "IČ DPH",
        "country": "Krajina|Štát",
        "issued": "Dátum vystavenia|Dátum dodania|Dátum",
        "due": "Splatnosť|Dátum splatnosti",
        "days": "Dni po splatnosti|Dni omeškania",
        "as_of": "Stav ku dňu",
        "text": "Text|Popis",
        "account": "Účet",
        "limit": "Kreditný limit|Úverový limit",
        "vat": "DPH|Z toho DPH",
        "currency": "Mena|Kód meny",
        "total": "Celkom|Suma|Fakturované|Spolu s DPH|Suma faktúry",
        "paid": "Uhradené|Zaplatené|Úhrady",
        "open": "Zostáva uhradiť|Neuhradené|Saldo|Zostatok|Dlžná suma",
        "debit_credit": "MD+Dal|Má dať+Dal",
        "balance": "Saldo|Zostatok",
        "buckets_total": "Spolu|Celkom|Pohľadávky spolu",
        "overdue": "Po splatnosti spolu|Z toho po splatnosti",
        "not_due": "Do splatnosti|V lehote splatnosti|Pred splatnosťou",
        "bucket": "{}-{} dní|{} - {}|Po splatnosti {}–{}",
        "last_bucket": "Nad {} dní|> {}|Viac ako {} dní",
        "home": "{} v EUR|{} (€)|{} EUR",
        "foreign": "{} v cudzej mene|{} v mene dokladu",
        "invoice": "Faktúra|Odoslaná faktúra",
        "credit_note": "Dobropis",
        "payment": "Platba|Úhrada",
        "subtotal": "Spolu za odberateľa|Spolu {}|{} Celkom|Medzisúčet",
        "grand_total": "Spolu|Celkom|Celkový súčet",
        "title": "Saldokonto odberateľov|Neuhradené pohľadávky|Kniha pohľadávok",
        "ageing_title": "Veková štruktúra pohľadávok|Pohľadávky podľa splatnosti",
        "dated": "{} k {}|{} ku dňu {}",
        "footer": "Vytlačené {day}|Strana 1 z 1|Počet záznamov: {count}",
        "summary": "Súhrn|Rekapitulácia",
        "sheet": "Hárok1|Saldo",
        "remark": "Fakturujeme Vám tovar|Montážne práce|Doprava|Nájomné",
        "countries": "CZ+SK+DE+PL|Česko+Slovensko+Nemecko+Poľsko",
    },
    "en": {
        "document": "Invoice No.|Document|Invoice number|Doc. No.|Invoice #",
        "type": "Type|Document type|Transaction type",
        "symbol": "Reference|Variable symbol|Payment ref.",
        "number": "Customer No.|Customer code|Customer account",
        "name": "Customer|Customer name|Debtor|Client|Name",
        "company_id": "Company ID|Registration No.|IČO|Company reg. no.",
        "vat_id": "VAT No.|VAT ID|Tax ID|VAT number",
        "country": "Country",
        "issued": "Invoice date|Date|Issued|Posting date",
        "due": "Due date|Due on|Payment due date",
        "days": "Days overdue|Days past due|Days late",
        "as_of": "As of|Report date",
        "text": "Description|Memo",
        "account": "G/L account",
        "limit": "Credit limit",
        "vat": "VAT|VAT amount",
        "currency": "Currency|Curr.",
        "total": "Amount|Invoice amount|Total|Original amount|Gross amount",
        "paid": "Paid|Amount paid|Received|Settled",
        "open": "Outstanding|Open amount|Balance|Amount due|Balance due|Remaining|Unpaid",
        "debit_credit": "Debit+Credit|Debit amount+Credit amount|Dr+Cr",
        "balance": "Balance",
        "buckets_total": "Total|Balance|Total outstanding",
        "overdue": "Total overdue|Of which overdue",
        "not_due": "Current|Not due|Not yet due",
        "bucket": "{}-{} days|{} - {}|{} to {} days|Overdue {}–{}",
        "last_bucket": "Over {} days|> {}|{}+|More than {} days",
        "home": "{} (CZK)|{} in CZK|{} CZK",
        "foreign": "{} (FCY)|{} in foreign currency|{} in document currency",
        "invoice": "Invoice",
        "credit_note": "Credit note|Credit Memo",
        "payment": "Payment",
        "subtotal": "Subtotal|Total for {}|{} Total|Customer total",
        "grand_total": "Total|Grand Total|Report total",
        "title": "Open receivables|Customer open items|Accounts receivable",
        "ageing_title": "Aged Accounts Receivable|A/R Aging Summary|Aged debtors",
        "dated": "{} as of {}|{} as at {}",
        "footer": "Printed {day}|Page 1 of 1|{count} records",
        "summary": "Summary|By customer",
        "sheet": "Sheet1|Open items",
        "remark": "Goods|Assembly work|Freight|Service, 12 hours in total|Rent",
        "countries": "CZ+SK+DE+PL|Czech Republic+Slovakia+Germany+Poland",
    },
}


class System(NamedTuple):
    name: str
    language: str
    amounts: tuple[str, ...]  # the sets of amount columns that it prints
    words: str  # `role=choices`, parted by semicolons, with its columns in their order

    @property
    def vocabulary(self) -> dict[str, str]:
        return dict(pair.split("=") for pair in self.words.split(";"))


SYSTEMS = (
    System(
        "pohoda",
        "cs",
        ("total open",),
        "document=Číslo;symbol=Varsym;issued=Datum;due=Splatno;text=Text;name=Firma;company_id=IČ;vat_id=DIČ;"
        "currency=Cizí měna;total=Celkem;open=K likvidaci;home={};foreign=CM {};sheet=FA",
    ),
    System(
        "pohoda",
        "sk",
        ("total open",),
        "document=Číslo;symbol=Varsym;issued=Dátum;due=Splatné;text=Text;name=Firma;company_id=IČO;vat_id=IČ DPH;"
        "currency=Cudzia mena;total=Celkom;open=Na likvidáciu;home={};foreign=CM {};sheet=FA",
    ),
    System(
        "money",
        "cs",
        ("total open", "total paid open"),
        "document=Číslo dokladu|Doklad;text=Popis;name=Odběratel|Odběratel - název;company_id=IČ|Odběratel - IČ;"
        "issued=Vystaveno;due=Splatnost|Splatno;symbol=Variabilní symbol;total=Celkem s DPH;paid=Uhrazeno;"
        "open=Zbývá uhradit|Zbývá k úhradě;foreign={} ve valutách",
    ),
    System(
        "helios",
        "cs",
        ("debit credit balance", "debit credit"),
        "number=Č. org.|Číslo organizace;name=Název;company_id=IČO;account=Účet;document=Párovací znak;"
        "issued=Datum případu;due=Datum splatnosti;debit_credit=Částka MD+Částka DAL;balance=Saldo;foreign={} v CM;"
        "title=Saldokonto odběratelů",
    ),
    System(
        "flexi",
        "cs",
        ("total open", "total paid open"),
        "document=Interní číslo;symbol=Variabilní symbol;name=Název firmy nebo jméno osoby;company_id=IČO;"
        "issued=Vystaveno;due=Splatnost;currency=Měna;total=Celkem;paid=Již uhrazeno;open=Zbývá uhradit;"
        "home={} [Kč];foreign={} [měna]",
    ),
    System(
        "sap",
        "en",
        ("open",),
        "number=Account|Customer;name=Name 1;vat_id=VAT Registration No.;symbol=Assignment;"
        "document=Document Number|DocumentNo;type=Document Type;issued=Document Date;due=Net due date;"
        "days=Arrears after net due date;currency=Document currency;open=Amount;home={} in local currency;"
        "foreign={} in doc. curr.;invoice=RV|DR;credit_note=DG;payment=DZ;subtotal=*|Account {number};"
        "grand_total=**;title=Customer Line Item Display: open items",
    ),
    System(
        "sap",
        "cs",
        ("open",),
        "number=Účet;name=Jméno 1|Název 1;vat_id=DIČ;symbol=Přiřazení;document=Číslo dokladu;type=Druh dokladu;"
        "issued=Datum dokladu;due=Splatnost netto;currency=Měna dokladu;open=Částka;home={} ve firemní měně;"
        "foreign={} v měně dokladu;invoice=RV|DR;credit_note=DG;payment=DZ;subtotal=*|Účet {number};grand_total=**",
    ),
    System(
        "business_central",
        "en",
        ("total open",),
        "issued=Posting Date;type=Document Type;document=Document No.;number=Customer No.;name=Customer Name;"
        "company_id=Registration Number;vat_id=VAT Registration No.;text=Description;currency=Currency Code;"
        "total=Original Amount|Amount;open=Remaining Amount;due=Due Date;home={} (LCY);foreign={};"
        "credit_note=Credit Memo;sheet=Customer Ledger Entries",
    ),
    System(
        "business_central",
        "cs",
        ("total open",),
        "issued=Zúčtovací datum;type=Typ dokladu;document=Číslo dokladu;number=Číslo zákazníka;name=Název zákazníka;"
        "company_id=IČO;text=Popis;currency=Kód měny;total=Původní částka|Částka;open=Zůstatek|Zbývající částka;"
        "due=Datum splatnosti;home={} (LM);foreign={};sheet=Položky zákazníka",
    ),
)
