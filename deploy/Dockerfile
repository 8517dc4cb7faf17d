# Built from the root of the checkout, as compose.yaml does.
FROM python:3.11-slim-trixie AS build
WORKDIR /source
COPY requirements.txt ./
RUN python -m venv /opt/bonita && /opt/bonita/bin/pip install --no-cache-dir --no-deps --requirement requirements.txt
COPY pyproject.toml README.md LICENSE ./
COPY extract extract
COPY transform transform
COPY scoring scoring
COPY warehouse warehouse
COPY pipelines pipelines
RUN /opt/bonita/bin/pip install --no-cache-dir --no-deps --no-build-isolation .

FROM python:3.11-slim-trixie
# A new volume takes its owner and rights from these folders.
RUN useradd --create-home --uid 10001 bonita && install -d -o bonita -g bonita -m 700 /data /backups
COPY --from=build /opt/bonita /opt/bonita
ENV PATH=/opt/bonita/bin:$PATH BONITA_DATA=/data PYTHONUNBUFFERED=1
USER 10001
WORKDIR /home/bonita
HEALTHCHECK --interval=5m --start-period=1h --retries=1 CMD ["bonita", "health"]
# A night at each start makes up for one that was missed, and gives the health check something to judge.
CMD ["sh", "-c", "bonita run /inbox; exec bonita schedule /inbox"]
