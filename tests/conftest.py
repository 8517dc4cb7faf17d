import os
from functools import cache

import pytest
from hypothesis import Phase, settings

from pipelines import uncollected
from pipelines.workers.isolation import stop_readers
from tests.support.demo import demo_in
from tests.support.nights import quick_runs
from tests.support.servers import Register
from tests.support.site import ROOT, SHARED, Site
from tests.support.thrift import on_own_cores, thrifty_process

os.environ["OMP_NUM_THREADS"] = "1"  # its threads spin, and starve the other test process
os.environ["RL_useA85"] = "0"  # noqa: SIM112 (reportlab would encode each page in ASCII, in pure Python)

# Shrinking a failure of the models takes minutes.
settings.register_profile(
    "quick", derandomize=True, max_examples=25, deadline=None, database=None, phases=[Phase.explicit, Phase.generate]
)
settings.load_profile("quick")


@pytest.hookimpl(wrapper=True)
def pytest_collection():
    with uncollected():
        return (yield)


@pytest.fixture(scope="session", autouse=True)
def _private_environment(tmp_path_factory):
    """No test sees the developer's settings or Prefect server."""
    for name in [name for name in os.environ if name.startswith(("BONITA_", "PREFECT_"))]:
        del os.environ[name]
    os.environ["PREFECT_HOME"] = str(tmp_path_factory.mktemp("prefect"))
    os.environ["PREFECT_SERVER_ANALYTICS_ENABLED"] = "false"
    os.environ["PYTHONPATH"] = str(ROOT)


@pytest.fixture(scope="session", autouse=True)
def _thrift():
    with thrifty_process(), on_own_cores():
        yield


@pytest.fixture(scope="session")
def shared():
    if not SHARED.is_dir():
        pytest.skip("needs the real filings and published figures in ../shared")
    return SHARED


@pytest.fixture(scope="module")
def views():
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(Site, "has_views", True)
        yield


@pytest.fixture(scope="module", autouse=True)
def _readers_of_its_own():
    """A module's runs share reader processes, which take a second to start."""
    yield
    stop_readers()


@pytest.fixture
def site(tmp_path):
    return Site(tmp_path)


@pytest.fixture(scope="module")
def module_site(tmp_path_factory):
    return Site(tmp_path_factory.mktemp("site"))


@pytest.fixture(scope="session")
def demo(tmp_path_factory):
    base = tmp_path_factory.getbasetemp()
    return demo_in((base.parent if "PYTEST_XDIST_WORKER" in os.environ else base) / "demo")


@pytest.fixture
def pauses(monkeypatch):
    """How long a client would have waited before each request."""
    asked = []
    monkeypatch.setattr("extract.registers.service.sleep", asked.append)
    return asked


@pytest.fixture
def register(pauses):
    served = Register()
    yield served
    served.server.shutdown()
    served.server.server_close()


@pytest.fixture
def quick():
    with quick_runs():
        yield


@pytest.fixture(scope="module")
def module_quick():
    with quick_runs():
        yield


@cache
def _one_loader(search_path):
    from botocore.loaders import create_loader

    return create_loader(search_path)


@pytest.fixture
def bucket(monkeypatch, tmp_path):
    import botocore.session
    import s3fs
    from moto.server import ThreadedMotoServer

    server = ThreadedMotoServer("127.0.0.1", 0, verbose=False)
    server.start()
    for name in [name for name in os.environ if name.startswith("AWS_") or name.lower().endswith("_proxy")]:
        monkeypatch.delenv(name)
    for name, value in {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{server.get_host_and_port()[1]}",
        "AWS_ACCESS_KEY_ID": "test",
        "AWS_SECRET_ACCESS_KEY": "test",
        "AWS_DEFAULT_REGION": "eu-central-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": str(tmp_path / "none"),
    }.items():
        monkeypatch.setenv(name, value)
    # Each new client would parse the description of S3 again.
    monkeypatch.setattr(botocore.session, "create_loader", _one_loader)
    stop_readers()  # they have the old environment
    storage = s3fs.S3FileSystem(endpoint_url=os.environ["AWS_ENDPOINT_URL"], skip_instance_cache=True)
    storage.mkdir("filings", region_name="eu-central-1")
    yield storage
    storage.rm("filings", recursive=True)  # moto keeps its state in the process
    server.stop()
