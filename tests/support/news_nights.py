"""Random nights with faults, after which every receiver must have heard the live bad news, and each piece once.

python -m tests.support.news_nights FIRST_SEED LAST_SEED
"""

import io
import json
import random
import shutil
import sys
import tempfile
import threading
from collections import defaultdict
from contextlib import contextmanager, redirect_stderr
from datetime import date, timedelta
from pathlib import Path
from unittest.mock import patch

from examples.inventing import invented_id
from pipelines.request import Request
from pipelines.run import run_steps
from pipelines.settings import Settings
from tests.support.kills import kill_at
from tests.support.nights import quick_runs
from tests.support.servers import Register, Reply
from tests.support.site import HERE
from tests.support.thrift import thrifty_process
from warehouse.alerts.receivers import receivers
from warehouse.alerts.settings import AlertSettings

COMPANIES = [invented_id(number) for number in range(1, 7)]
STRANGER = invented_id(9)  # always on the VAT list, since an empty one is not believed
PANEL = "company_id,fiscal_year,total_assets,current_assets,equity,liabilities,current_liabilities,sales,ebt,net_income"
FIGURES = {
    "sound": "1000,700,750,250,200,1800,250,200",
    "ruined": "1000,200,-600,1600,1500,300,-400,-400",
    "thin": ",,,,,1800,,",
}
EVENT_DAYS = {"insolvency_declared": "2024-01-05", "insolvency_ended": "2024-01-10"}


class NewsNights:
    """Its model: each company has one insolvency, one VAT listing and one set of bad figures at most."""

    def __init__(self, folder, seed, server):
        self.folder, self.inbox, self.data = folder, folder / "inbox", folder / "data"
        self.chance, self.server, self.today = random.Random(seed), server, date(2024, 1, 15)
        self.figures = dict.fromkeys(COMPANIES, "sound")
        self.customers, self.unreliable = set(COMPANIES[:3]), set()
        self.batch, self.events = [(STRANGER, "insolvency_declared")], set()  # in events.csv, and delivered so far
        self.broken, self.is_batch_loaded, self.is_register_down = set(), False, False
        self.manners = {"/0": "takes"}  # of each receiver
        self.heard, self.ever_true = defaultdict(list), set()
        self.lost_copies, self.has_forgotten = set(), False
        self.backups, self.story, self.night_is_over = [], [], threading.Event()
        server.answer = self.answer
        self.inbox.mkdir(parents=True)
        for name in self.tables():
            self.write(name)

    def play(self):
        news = [self.change_figures, self.change_figures, self.deliver_events, self.deliver_events]
        news += [self.list_for_vat, self.change_customers]
        faults = [self.break_file, self.break_file, self.upset_register, self.upset_receiver, self.upset_receiver]
        faults += [self.add_receiver, self.mend, self.restore_folder, self.restore_warehouse, self.lose_alerts_folder]
        self.first_night()
        for _ in range(self.chance.randint(1, 3)):
            for event in [*self.chance.choices(news, k=3), *self.chance.choices(faults, k=self.chance.randint(1, 3))]:
                self.story.append(event.__name__)
                event()
            if self.chance.random() < 0.3:
                self.story.append("kill")
                kill_at(self.chance.randrange(1, 200), self.data, self.run_steps)
            self.story.append("run")
            self.run()
        self.mend()
        shortfalls = self.run().shortfalls
        try:
            assert shortfalls == []
            self.check()
        except AssertionError as fault:
            raise AssertionError(f"news went wrong after: {', '.join(self.story)}") from fault

    # The model

    def live_news(self):
        news = set()
        for company in self.customers:
            is_insolvent = {event for about, event in self.events if about == company} == {"insolvency_declared"}
            has_signal = is_insolvent or company in self.unreliable
            holds = {
                "insolvency": is_insolvent,
                "signal": company in self.unreliable,
                "fall": self.figures[company] == "ruined" and not is_insolvent,
                "unrated": self.figures[company] == "thin" and not has_signal,
            }
            news |= {(company, kind) for kind in holds if holds[kind]}
        return news

    def check(self):
        for receiver in self.manners:
            alert_ids, news_ids, troubles = defaultdict(set), defaultdict(set), defaultdict(set)
            for digest in self.heard[receiver]:
                troubles[digest["kind"]] |= {trouble["id"] for trouble in digest.get("troubles", ())}
                for item in digest["news"]:
                    news_ids[item["company_id"]] |= set(item["news_ids"])
                    for kind in item["kinds"]:
                        alert_ids[item["company_id"], kind].add(digest["id"])
            assert self.live_news() <= alert_ids.keys() <= self.ever_true
            assert sum(map(len, news_ids.values())) == len(alert_ids)
            # With every record of an alert gone, its pieces keep their ids but may be put together differently.
            if not self.has_forgotten:
                assert all(len(ids) == 1 for ids in alert_ids.values())
                assert troubles["trouble"] <= troubles["mended"]

    # The world

    def answer(self, call):
        if call.path not in self.manners:
            return Reply(status=503) if self.is_register_down else self.vat_list()
        if self.manners[call.path] == "refuses":
            return Reply(status=500)
        self.heard[call.path].append(json.loads(call.body))
        if self.manners[call.path] == "is slow":
            self.night_is_over.wait()
        return Reply()

    def vat_list(self):
        payers = "".join(
            f'<statusPlatceDPH dic="{company}" nespolehlivyPlatce="ANO" datumZverejneniNespolehlivosti="2024-01-08"/>'
            for company in (STRANGER, *self.unreliable)
        )
        return f'<Envelope><Body><Reply><status statusCode="0"/>{payers}</Reply></Body></Envelope>'

    def tables(self):
        return {
            "panel.csv": [PANEL, *(f"{company},2022,{FIGURES[kind]}" for company, kind in self.figures.items())],
            "book.csv": ["company_id,exposure,contract", *(f"{one},500,a" for one in sorted(self.customers))],
            "events.csv": [
                "company_id,event,date",
                *(f"{one},{event},{EVENT_DAYS[event]}" for one, event in self.batch),
            ],
        }

    def write(self, name):
        (self.inbox / name).write_text("".join(f"{line}\n" for line in self.tables()[name]))
        self.broken.discard(name)

    def run_steps(self):
        is_any_slow = "is slow" in self.manners.values()
        alerts = {"webhook": self.server.url, "timeout_seconds": 0.25 if is_any_slow else 60}
        sync = {"registers": ["vat"], "vat": self.server.manners("vat", attempts=1)}
        settings = Settings(workers=1, alerts=alerts, sync=sync)

        def every_receiver(_):
            addresses = (AlertSettings(webhook=self.server.url + path) for path in self.manners)
            return [receiver for address in addresses for receiver in receivers(address)]

        self.night_is_over.clear()
        try:
            with patch("warehouse.alerts.delivery.receivers", every_receiver):
                return run_steps(Request(self.data, settings, [str(self.inbox)], today=self.today), HERE)
        finally:
            self.night_is_over.set()

    def first_night(self):
        """It is quiet and the same for every seed, so sequences that are played in one place share it."""
        shared = self.folder.with_name("first_night")
        if shared.exists():
            shutil.copytree(shared, self.data, symlinks=True)
        else:
            self.run_steps()
            shutil.copytree(self.data, shared, symlinks=True)
        self.end_night()

    def run(self):
        summary = self.run_steps()
        assert summary.shortfalls or not (self.broken or self.is_register_down), self.story
        self.end_night()
        return summary

    def end_night(self):
        if "events.csv" not in self.broken:
            self.events |= set(self.batch)
            self.is_batch_loaded = True
        self.today += timedelta(1)
        self.lost_copies.clear()
        backup = shutil.copytree(self.data, self.folder / f"backup{len(self.backups)}", symlinks=True)
        self.backups.append((backup, set(self.events)))

    def change_figures(self):
        company, kind = self.chance.choice(COMPANIES), self.chance.choice(list(FIGURES))
        self.figures[company] = kind
        self.ever_true.add((company, {"sound": None, "ruined": "fall", "thin": "unrated"}[kind]))
        self.write("panel.csv")

    def deliver_events(self):
        company = self.chance.choice(COMPANIES)
        is_ending = (company, "insolvency_declared") in self.events and self.chance.random() < 0.5
        event = (company, "insolvency_ended" if is_ending else "insolvency_declared")
        self.batch = [event] if self.is_batch_loaded else [*self.batch, event]
        self.is_batch_loaded = False
        self.ever_true.add((company, "insolvency"))
        self.write("events.csv")

    def list_for_vat(self):
        self.unreliable.add(company := self.chance.choice(COMPANIES))
        self.ever_true.add((company, "signal"))

    def change_customers(self):
        self.customers = set(self.chance.sample(COMPANIES, self.chance.randint(2, 5)))
        self.write("book.csv")

    def break_file(self):
        name = self.chance.choice(list(self.tables()))
        lines = self.tables()[name]
        whole_lines = self.chance.randrange(1, len(lines))
        half_copied = "\n".join([*lines[:whole_lines], lines[whole_lines][:10]]).encode()
        (self.inbox / name).write_bytes(self.chance.choice([half_copied, half_copied, b"", bytes(90)]))
        self.broken.add(name)

    def upset_register(self):
        self.is_register_down = True

    def upset_receiver(self):
        self.manners[self.chance.choice(list(self.manners))] = self.chance.choice(["refuses", "is slow"])

    def add_receiver(self):
        self.manners[f"/{len(self.manners)}"] = "takes"

    def mend(self):
        for name in list(self.broken):
            self.write(name)
        self.is_register_down, self.manners = False, dict.fromkeys(self.manners, "takes")

    def restore_folder(self):
        backup = self.go_back()
        shutil.rmtree(self.data)
        shutil.copytree(backup, self.data, symlinks=True)
        self.lose("warehouse", "alerts")

    def restore_warehouse(self):
        shutil.copy(self.go_back() / "warehouse.duckdb", self.data)
        self.lose("warehouse")

    def lose_alerts_folder(self):
        shutil.rmtree(self.data / "alerts", ignore_errors=True)
        self.lose("alerts")

    def go_back(self):
        backup, events = self.chance.choice(self.backups)
        self.events = set(events)
        return backup

    def lose(self, *copies):
        self.lost_copies.update(copies)
        self.has_forgotten |= len(self.lost_copies) == 2


@contextmanager
def _server():
    server = Register()
    with patch("extract.registers.service.sleep"):
        try:
            yield server
        finally:
            server.server.shutdown()
            server.server.server_close()


def play(*seeds):
    """Yields each sequence once it has been played and checked."""
    with tempfile.TemporaryDirectory() as place, quick_runs(), redirect_stderr(io.StringIO()):
        for seed in seeds:
            with _server() as server:
                nights = NewsNights(Path(place).resolve() / "nights", seed, server)
                nights.play()
            shutil.rmtree(nights.folder)
            yield nights


if __name__ == "__main__":
    seeds, live, forgetful = range(int(sys.argv[1]), int(sys.argv[2]) + 1), 0, 0
    with thrifty_process():
        for seed, played in zip(seeds, play(*seeds), strict=True):
            print(seed, end=" ", flush=True)
            live += len(played.live_news()) * len(played.manners)
            forgetful += played.has_forgotten
    print(f"all heard: {live} pieces by their receivers; sequences that lost both copies of the record: {forgetful}")
