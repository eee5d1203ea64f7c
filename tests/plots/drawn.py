"""Reads back what a plot drew."""

import pandas as pd


def labelled(ax, label):
    [artist] = [each for each in [*ax.lines, *ax.collections] if each.get_label() == label]
    return artist


def curve(ax, label):
    line = labelled(ax, label)
    return pd.Series(line.get_ydata(), line.get_xdata())


def band(ax, label):
    """The lower and upper edges of a shaded band, from left to right."""
    [path] = labelled(ax, label).get_paths()
    heights = pd.Series(path.vertices[:, 1]).groupby(path.vertices[:, 0])
    return heights.min().to_numpy(), heights.max().to_numpy()


def title(ax):
    return ax.get_title("left")


def ticks(ax):
    ax.figure.canvas.draw()
    return [label.get_text() for label in ax.get_xticklabels()]
