"""Modules that a release had elsewhere, and where each is now."""

MOVES = {
    "checkpoints": "jobs.checkpoints",
    "crew": "processes.crew",
    "database": "store.database",
    "datasets": "store.datasets",
    "disk": "store.disk",
    "dispatcher": "jobs.dispatcher",
    "job": "jobs.job",
    "keeper": "processes.keeper",
    "ledger": "store.ledger",
    "lifeline": "processes.lifeline",
    "logs": "processes.logs",
    "recent": "store.recent",
    "records": "store.records",
    "roster": "jobs.roster",
    "sharing": "jobs.sharing",
    "supervisor": "jobs.supervisor",
    "worker": "jobs.worker",
    "workspace": "store.workspace",
}
