"""Random nights in the life of a data folder, compared with a fresh run on the files in force.

python -m tests.support.nights FIRST_SEED LAST_SEED
"""

import hashlib
import io
import random
import shutil
import sys
import tempfile
import zipfile
from contextlib import closing, contextmanager, nullcontext, redirect_stderr
from datetime import date, timedelta
from functools import cache
from pathlib import Path
from unittest.mock import patch

import polars as pl
from polars.testing import assert_frame_equal

from examples.inventing import as_tax_xml, invented_id
from pipelines import upkeep
from pipelines.request import Request
from pipelines.run import run_steps
from pipelines.settings import Settings
from pipelines.steps import Steps
from scoring.models import catalogue
from tests.support.filings import RUINED, filing, more_cash, without_id
from tests.support.kills import kill_at
from tests.support.site import HERE, RECORDS, without_views
from tests.support.thrift import small_stores, thrifty_process
from warehouse.marts.catalogue import MARTS
from warehouse.release import building, partitioning
from warehouse.release.published import scan_mart
from warehouse.store import files
from warehouse.store.database import Store

A, B, C = map(invented_id, (1, 2, 3))
FOLDERS = ("", f"{A}/", f"{B}/")
SETTINGS = {
    "decimal_mark": ".",
    "encoding": "iso8859-2",
    "models": {"interest_cover_cap": 3},
    "groups": {"hubs": [A, C]},
}
# What is read from these depends on settings, so they stay at hand: a reading whose source is gone is kept as it is.
FIXTURES = {
    "crowns.csv": f"ico;rok;total_assets;equity\n{C};2022;950.000;120.000\n".encode(),
    "names.csv": f"company_id;name\n{A};Šťastný žák s.r.o.\n".encode("cp1250"),
}


@cache
def contents():
    returns = [
        filing(1, 2021),
        filing(1, prior=more_cash(7)),
        filing(1, current=RUINED),
        filing(2, current=more_cash(40)),
    ]
    nameless = without_id(as_tax_xml(filing(2, 2021, current=RUINED)))
    tables = [
        *(f"company_id,fiscal_year,total_assets,equity\n{C},2021,100,{n}\n{B},2020,80,9\n" for n in (60, -90)),
        *(f"company_id,event,date\n{A},insolvency_declared,{day}\n" for day in ("2023-01-10", "2024-03-01")),
        f"parent_id,child_id,relation,share_pct,valid_from\n{A},{B},ownership,40,2024-02-01\n",
        f"parent_id,child_id,relation,share_pct,valid_to\n{C},{A},ownership,100,2024-09-01\n",
        *(f"company_id,name,nace\n{A},Vzor,{nace}\n" for nace in ("41200", "62010")),
        f"company_id,exposure,contract\n{A},500,a\n{C},70,b\n35,1,c\n",
        "nothing to see",
    ]
    return [*map(as_tax_xml, returns), nameless, *(table.encode() for table in tables)]


def is_usable(content):
    """Of the contents here, whole XML is, and a table with a row below its header."""
    return content.rstrip().endswith(b">") if content.startswith(b"<") else b"," in content.partition(b"\n")[2]


def is_unusable_after(content, earlier):
    is_stump = earlier.startswith(content) and content != earlier
    return is_stump or content.startswith(b"PK") or not is_usable(content)


def is_good(content):
    return not is_unusable_after(content, content)


def adds_up(content):
    return is_good(content) and content.startswith((b"company_id,event,", b"company_id,period_end,item,"))


def digest_of(content):
    """A damaged zip has none."""
    return None if content.startswith(b"PK") else hashlib.sha256(content).hexdigest()


def few_models():
    """Runs score five of the models."""
    few = {name: catalogue()[name] for name in ("in05", "in95", "altman_z_private", "taffler_basic", "tamari")}
    return patch.object(building, "catalogue", lambda: few)


@contextmanager
def no_readers():
    """Commands read their files in this process."""

    def readers(_):
        return nullcontext(HERE)

    with patch("pipelines.run.local_runner", readers), patch("pipelines.upkeep.local_runner", readers):
        yield


@contextmanager
def quick_runs(is_divided=False):
    """Leaves out what takes time and holds no state: reader processes, most models and the views."""
    as_if_large = patch.multiple(partitioning, SMALL_WEIGHT=0, PARTITION_WEIGHT=16, MOST_DUE=1)
    with small_stores(), few_models(), no_readers(), without_views(), as_if_large if is_divided else nullcontext():
        yield


class Nights:
    """Keeps its own account of the files in force. A place is a path in the inbox and a zip member, or None.

    `refused` has the places where a broken version lies, and `batches` the earlier events and corrections of each.
    """

    def __init__(self, folder, seed):
        self.folder, self.inbox, self.data = folder, folder / "inbox", folder / "data"
        self.chance = random.Random(seed)
        self.today, self.settings = date(2024, 1, 15), {}
        self.present, self.in_force, self.withdrawn = {}, {}, set()
        self.refused, self.batches, self.ever_put = set(), {}, {}
        self.backups, self.story, self.names = [], [], iter(range(1000))
        for name, content in FIXTURES.items():
            self.put(name, {None: content})
        self.put("links.csv", {None: self.chance.choice(contents()[9:11])})
        for _ in range(3):
            self.add()

    def play(self):
        events = [self.add, self.change, self.move, self.copy, self.remove, self.deliver_zip, self.deliver_zip]
        events += [self.withdraw, self.undo, self.correct, self.toggle_setting, self.toggle_setting, self.pass_days]
        events += [self.restore_warehouse, self.lose_mart_file]
        events += [self.spoil, self.empty, self.half_copy, self.half_copy, self.report_event, self.correct]
        self.run()
        for _ in range(self.chance.randint(1, 3)):
            for event in self.chance.choices(events, k=self.chance.randint(2, 5)):
                self.story.append(event.__name__)
                event()
            if self.chance.random() < 0.3:
                self.story.append("kill")
                self.kill_a_run()
            self.story.append("run")
            self.run()
        self.compare_with_a_fresh_run()

    def request(self, data, *sources):
        settings = Settings(min_companies_share=0, workers=1, **self.settings)
        return Request(data, settings, [*map(str, sources)], today=self.today)

    def run(self):
        run_steps(self.request(self.data, self.inbox), HERE)
        self.take_in_the_inbox()
        backup = shutil.copy(self.data / "warehouse.duckdb", self.folder / f"backup{len(self.backups)}")
        self.backups.append((backup, dict(self.in_force), set(self.withdrawn), set(self.refused), dict(self.batches)))

    def take_in_the_inbox(self):
        before = self.in_force
        now = {(path, member): content for path, held in self.present.items() for member, content in held.items()}
        good = {place: content for place, content in before.items() if is_good(content)}
        kept = {place: good[place] for place in good.keys() & now.keys() if is_unusable_after(now[place], good[place])}
        broken = {path for (path, member), content in now.items() if member is None and not is_good(content)}
        kept |= {place: content for place, content in good.items() if place[0] in broken}
        broken_zips = {(path, None) for path, member in kept if member and path in broken}
        now |= kept
        arrived = {content for place, content in now.items() if before.get(place) != content and digest_of(content)}
        gone = {place: content for place, content in before.items() if place[0] not in self.present}
        stays = {place for place, content in gone.items() if is_good(content) or place not in self.refused}
        self.in_force = now | {place: gone[place] for place in stays if gone[place] not in arrived}
        self.refused = kept.keys() | broken_zips
        for place, content in before.items():
            if (
                adds_up(content)
                and self.in_force.get(place) != content
                and (place not in gone or place in self.batches)
            ):
                self.batches[place] = (*self.batches.get(place, ()), content)

    def name_of(self, place):
        return "/".join(filter(None, (str(self.inbox), *place)))

    def earlier_batches(self):
        """Each with its name, its place and its number there."""
        for place, held in self.batches.items():
            for number, content in enumerate(held, start=1):
                yield f"{self.name_of(place)}@{number}", place, number, content

    def compare_the_versions(self):
        filings = scan_mart(self.data, "filings").collect()
        expected = {self.name_of(place): digest_of(content) for place, content in self.in_force.items()}
        expected |= {name: digest_of(content) for name, _, _, content in self.earlier_batches()}
        refused = filings.filter(pl.col("reason").str.contains("the new one is unusable"), status="rejected")
        assert dict(filings["file", "sha256"].rows()) == expected, self.story
        assert set(refused["file"]) == set(map(self.name_of, self.refused)), self.story

    def load_afresh(self, fresh):
        """The earlier batches are read as files of their own, and then given the names that they should have.

        When each ledger arrived is a record, so the fresh folder is given that, with the ledgers that it names.
        """
        in_force = {place: content for place, content in self.in_force.items() if place not in self.refused}
        in_force |= {place: self.in_force[place] for place in self.refused if is_good(self.in_force[place])}
        for path in {path for path, _ in in_force}:
            self.write(path, {member: content for (at, member), content in in_force.items() if at == path})
        batches = list(self.earlier_batches())
        for index, (*_, content) in enumerate(batches):
            self.write(f"batch{index}", {None: content})
        with closing(Store(self.data)) as store:
            deliveries = store.query("FROM deliveries")
        for digest in set(deliveries["sha256"]):
            self.write(f"delivered/{digest}", {None: self.ever_put[digest]})
        with closing(Store(fresh)) as store:
            files.set_withdrawn(store, sorted(self.withdrawn), True, None)
            steps = Steps(store, self.request(fresh, self.inbox), HERE)
            steps.find()
            steps.read()
            store.query("DELETE FROM files WHERE starts_with(file, ?)", f"{self.inbox}/delivered/")
            store.query("DELETE FROM deliveries")
            store.insert("deliveries", deliveries)
            for index, (name, place, number, _) in enumerate(batches):
                named = (name, self.name_of(place), number, f"{self.inbox}/batch{index}")
                store.query("UPDATE files SET file = ?, batch_of = ?, batch = ?, stamp = NULL WHERE file = ?", *named)
        run_steps(self.request(fresh), HERE)

    def comparable(self, data, name):
        rows = scan_mart(data, name).sort(pl.all())
        return rows.filter(~pl.col("file").is_in([*map(self.name_of, self.refused), ""])) if name == "filings" else rows

    def fresh_run(self):
        """The data folder of one run on the files in force."""
        aside, fresh = self.inbox.rename(self.folder / "aside"), Path(tempfile.mkdtemp(dir=self.folder))
        self.load_afresh(fresh)
        shutil.rmtree(self.inbox)
        aside.rename(self.inbox)
        return fresh

    def compare_mart(self, fresh, name, column="*"):
        try:
            both = (self.comparable(data, name).select(column) for data in (self.data, fresh))
            assert_frame_equal(*pl.collect_all(both))
        except AssertionError as difference:
            raise AssertionError(f"{name} is stale after: {', '.join(self.story)}") from difference

    def compare_with_a_fresh_run(self):
        fresh = self.fresh_run()
        for name in sorted(MARTS.keys() - RECORDS | {"exposure_history"}):
            self.compare_mart(fresh, name)
        assert not scan_mart(fresh, "filings").collect()["reason"].str.contains("its figures failed").any()
        shutil.rmtree(fresh)
        self.compare_the_versions()

    def write(self, path, held):
        file = self.inbox / path
        file.parent.mkdir(parents=True, exist_ok=True)
        if None in held:
            file.write_bytes(held[None])
        else:
            with zipfile.ZipFile(file, "w") as archive:
                for member, content in held.items():
                    archive.writestr(member, content)

    def put(self, path, held):
        self.present[path] = held
        self.ever_put |= {digest_of(content): content for content in held.values()}
        self.write(path, held)

    def new_path(self):
        return f"{self.chance.choice(FOLDERS)}{self.chance.choice('az')}{next(self.names)}"

    def some_path(self):
        paths = sorted(self.present.keys() - FIXTURES.keys())
        return self.chance.choice(paths) if paths else self.add()

    def add(self):
        self.put(path := self.new_path(), {None: self.chance.choice(contents())})
        return path

    def change(self):
        self.put(self.some_path(), {None: self.chance.choice(contents())})

    def move(self):
        old, new = self.some_path(), self.new_path()
        (self.inbox / new).parent.mkdir(exist_ok=True)
        (self.inbox / old).rename(self.inbox / new)
        self.present[new] = self.present.pop(old)

    def copy(self):
        self.put(self.new_path(), self.present[self.some_path()])

    def remove(self):
        del self.present[path := self.some_path()]
        (self.inbox / path).unlink()

    def deliver_zip(self):
        members = self.chance.sample(["first", "second", f"{A}/third"], self.chance.randint(1, 2))
        self.put("delivery.zip", {member: self.chance.choice(contents()) for member in members})

    def correct(self):
        row = f"{A},2022-12-31,cash_in_bank,{self.chance.randrange(500)},1000,checked"
        self.put("corrections.csv", {None: f"company_id,period_end,item,amount,unit,note\n{row}\n".encode()})

    def report_event(self):
        row = f"{self.chance.choice((A, B, C))},insolvency_declared,2023-0{self.chance.randint(1, 3)}-05"
        self.put("events.csv", {None: f"company_id,event,date\n{row}\n".encode()})

    def spoil(self):
        """One member, if it is a zip."""
        held = self.present[path := self.some_path()]
        self.put(path, held | {self.chance.choice(list(held)): self.chance.choice([bytes(300), b"<Pisemnost><DPP"])})

    def empty(self):
        self.put(self.some_path(), {None: b""})

    def half_copy(self):
        content = (self.inbox / (path := self.some_path())).read_bytes()
        # A table of figures or positions is still readable without the end of its last cell.
        has_rows_left = content.endswith((b",9\n", b",c\n", b"checked\n"))
        self.put(path, {None: content[:-2] if has_rows_left else content[:12]})

    def withdraw(self):
        self.set_withdrawn(self.chance.choice(self.stored_digests()), True)

    def undo(self):
        if stored := [digest for digest in self.stored_digests() if digest in self.withdrawn]:
            self.set_withdrawn(self.chance.choice(stored), False)

    def stored_digests(self):
        earlier = (content for held in self.batches.values() for content in held)
        return sorted(filter(None, map(digest_of, (*self.in_force.values(), *earlier))))

    def set_withdrawn(self, digest, is_withdrawn):
        upkeep.set_withdrawn(self.request(self.data), digest, is_withdrawn, None)
        (self.withdrawn.add if is_withdrawn else self.withdrawn.discard)(digest)

    def toggle_setting(self):
        name = self.chance.choice([*SETTINGS, *self.settings, *self.settings])
        if self.settings.pop(name, None) is None:
            self.settings[name] = SETTINGS[name]

    def pass_days(self):
        self.today += timedelta(self.chance.choice([1, 50, 250, 400]))

    def restore_warehouse(self):
        backup, in_force, withdrawn, refused, batches = self.chance.choice(self.backups)
        shutil.copy(backup, self.data / "warehouse.duckdb")
        self.in_force, self.withdrawn = dict(in_force), set(withdrawn)
        self.refused, self.batches = set(refused), dict(batches)

    def lose_mart_file(self):
        path = self.chance.choice(sorted((self.data / "marts").resolve().parent.rglob("*.parquet")))
        size = path.stat().st_size
        path.unlink()
        if self.chance.random() < 0.5:
            path.write_bytes(bytes(size))

    def kill_a_run(self):
        kill_at(
            self.chance.randrange(1, 150),
            self.data,
            lambda: run_steps(self.request(self.data, self.inbox), HERE),
        )


def play(seed):
    with tempfile.TemporaryDirectory() as folder, quick_runs(is_divided=seed % 4 > 0), redirect_stderr(io.StringIO()):
        Nights(Path(folder).resolve(), seed).play()


if __name__ == "__main__":
    with thrifty_process():
        for seed in range(int(sys.argv[1]), int(sys.argv[2]) + 1):
            print(seed, end=" ", flush=True)
            play(seed)
    print("all equal")
