"""One folder a page. Each gives `layout(workspace, query)` and `register(app, workspace)`."""
