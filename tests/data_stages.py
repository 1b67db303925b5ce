"""The first two stages of a fit, run alone on a text, a DataFrame or a path."""

from pitzer_tools.own_data.options import Options
from pitzer_tools.own_data.table.data_source import Input, gather
from pitzer_tools.own_data.table.formats import read_tables
from pitzer_tools.own_data.understand import understand
from pitzer_tools.own_data.words.vocabulary import Vocabulary


def tables_of(data, salt="NaCl", **options):
    given = Options(salt, **options)
    data = data.encode() if isinstance(data, str) else data
    inputs = [Input("data.csv", data)] if isinstance(data, bytes) else gather(data)
    return read_tables(inputs, Vocabulary(given), given.sheet)


def understood(data, salt="NaCl", **options):
    return understand(tables_of(data, salt, **options), Options(salt, **options))


def points(data, salt="NaCl", **options):
    """Each point as its series' title, T, the molalities and the value, in the order read."""
    return [
        (s.title, *(round(float(x), 9) for x in point))
        for s in understood(data, salt, **options).series
        for point in zip(s.temperature, *s.molalities.values(), s.values, strict=True)
    ]
