"""Writes wti-report.html, the report on the price of crude oil, in the current folder."""

import finseries as fs

path = fs.report(fs.datasets.wti(), "wti-report.html", title="WTI crude oil, dollars a barrel")
print(f"Wrote {path}; open it in a browser.")
