"""The three ways of fitting. Each takes scikit-learn's result apart into plain data."""

import numpy as np
import polars as pl
from sklearn.discriminant_analysis import LinearDiscriminantAnalysis
from sklearn.ensemble import HistGradientBoostingClassifier
from sklearn.isotonic import isotonic_regression
from sklearn.linear_model import LogisticRegression

from scoring.fitted.features import FEATURES
from scoring.fitted.stored import Bins, Columns, Method, Node, Predictor, Slope

_MOST_SCORECARD_FEATURES = 12


def learn(method: Method, features: pl.DataFrame, has_failed: np.ndarray) -> Predictor:
    """An unknown value is drawn from the known ones, so that its absence teaches the model nothing."""
    chance, columns, medians = np.random.default_rng(0), {}, {}
    for series in features:
        known = series.drop_nulls().to_numpy()
        if len(known) * 10 >= len(series) and known.min() < known.max():
            values = series.to_numpy()
            columns[series.name] = np.where(np.isnan(values), chance.choice(known, len(values)), values)
            medians[series.name] = float(np.median(known))
    if not columns:
        return Predictor(method=method, medians={})
    if method == "boosting":
        return Predictor(method=method, medians=medians, trees=_trees(columns, has_failed))
    if method == "scorecard":
        bins = _scorecard(columns, has_failed)
        return Predictor(method=method, medians={name: medians[name] for name in bins}, bins=bins)
    slopes = _discriminant(columns, has_failed)
    return Predictor(method=method, medians={name: medians[name] for name in slopes}, slopes=slopes)


def boosted(columns: Columns, has_failed: np.ndarray) -> HistGradientBoostingClassifier:
    return HistGradientBoostingClassifier(
        max_iter=250,
        learning_rate=0.04,
        max_depth=4,
        min_samples_leaf=40,
        max_features=0.15,
        l2_regularization=5,
        monotonic_cst=[FEATURES[name].direction for name in columns],
        early_stopping=False,
        random_state=0,
    ).fit(np.column_stack(list(columns.values())), has_failed)


def _trees(columns: Columns, has_failed: np.ndarray) -> list[Node]:
    names = list(columns)

    def node(nodes: np.ndarray, index: int) -> Node:
        own = nodes[index]
        if own["is_leaf"]:
            return Node(value=own["value"])
        left, right = (node(nodes, own[side]) for side in ("left", "right"))
        mean = np.average([left.value, right.value], weights=nodes["count"][[own["left"], own["right"]]])
        return Node(value=mean, feature=names[own["feature_idx"]], up_to=own["num_threshold"], sides=(left, right))

    # scikit-learn has no public view of these trees. A test compares our arithmetic with its own.
    return [node(tree.nodes, 0) for [tree] in boosted(columns, has_failed)._predictors]


def _scorecard(columns: Columns, has_failed: np.ndarray) -> dict[str, Bins]:
    """Weights of evidence in up to six bins, weighed by logistic regression. The weakest features are dropped."""
    bins = {name: _evidence(values, has_failed, FEATURES[name].direction) for name, values in columns.items()}
    coded = {name: np.array(own.values)[np.searchsorted(own.edges, columns[name])] for name, own in bins.items()}
    while coded:
        matrix = np.column_stack(list(coded.values()))
        weights = LogisticRegression(C=0.1, max_iter=500).fit(matrix, has_failed).coef_[0]
        if len(coded) <= _MOST_SCORECARD_FEATURES and (weights > 0).all():
            return {
                name: Bins(edges=bins[name].edges, values=(weight * (bins[name].values - values.mean())).tolist())
                for (name, values), weight in zip(coded.items(), weights, strict=True)
            }
        kept = np.argsort(weights * matrix.std(axis=0))[max(1, (len(coded) - _MOST_SCORECARD_FEATURES) // 3) :]
        coded = {name: values for index, (name, values) in enumerate(coded.items()) if index in kept}
    return {}


def _evidence(values: np.ndarray, has_failed: np.ndarray, direction: int) -> Bins:
    edges = np.unique([float(f"{edge:.3g}") for edge in np.quantile(values, [0.08, 0.2, 0.4, 0.6, 0.8])])
    place = np.searchsorted(edges, values)
    rows, failures = (np.bincount(place, weights, len(edges) + 1) for weights in (None, has_failed))
    rate = (failures + 20 * has_failed.mean()) / (rows + 20)  # a thin bin is drawn towards the base rate
    if direction:
        rate = isotonic_regression(rate, sample_weight=rows + 1, increasing=direction > 0)
    return Bins(edges=edges.tolist(), values=np.log(rate / (1 - rate)).tolist())


def _discriminant(columns: Columns, has_failed: np.ndarray) -> dict[str, Slope]:
    limits = {
        name: np.quantile(values, [0.025, 0.975]) for name, values in columns.items() if FEATURES[name].is_classic
    }
    held = {name: columns[name].clip(low, high) for name, (low, high) in limits.items() if low < high}
    if not held:
        return {}
    analysis = LinearDiscriminantAnalysis("lsqr", shrinkage=0.001).fit(np.column_stack(list(held.values())), has_failed)
    return {
        name: Slope(weight=weight, low=limits[name][0], high=limits[name][1], mean=values.mean())
        for (name, values), weight in zip(held.items(), analysis.coef_[0], strict=True)
    }
