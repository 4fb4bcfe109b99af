"""The workspace: its data sets, its ledger of jobs and its fits."""
