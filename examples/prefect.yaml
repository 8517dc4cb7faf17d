# From this folder: prefect deploy --name nightly. Bonita must be installed where the worker runs.
deployments:
  - name: nightly
    entrypoint: pipelines.flow:nightly
    work_pool: { name: bonita }
    parameters: { sources: [/srv/inbox], data: /srv/bonita }
    schedules: [{ cron: "30 2 * * *", timezone: Europe/Prague }]
    concurrency_limit: 1
    pull:
      - prefect.deployments.steps.set_working_directory: { directory: /srv }
