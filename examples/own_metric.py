"""A metric of your own, in plain Python: 1 less the mean cosine of the principal angles."""

import numpy as np

import gpkg


class MeanCosine(gpkg.Metric):
    def from_angles(self, angles):  # all that pack and saving need
        return 1 - np.cos(angles).mean(axis=-1)

    def to_mu(self, space, diameter):  # the sum of the cosines
        return max(space.K * (1 - diameter), 0)

    def structural_set(self, space, N, mu):
        return NuclearNormSet(space, N, mu)


class NuclearNormSet(gpkg.StructuralSet):
    def magnitude(self, cosines):
        return cosines.sum(axis=-1)

    def shrink(self, cosines):  # lower all by the same amount, but none below zero
        shifts = (cosines.cumsum(axis=-1) - self.mu) / np.arange(1, self.space.K + 1)
        return np.maximum(cosines - shifts.max(axis=-1, keepdims=True), 0)


space, metric = gpkg.Grassmannian("real", K=2, d=5), MeanCosine()
packing = gpkg.pack(space, N=6, metric=metric, effort=0.2)
projector = gpkg.AlternatingProjector(space, metric, max_iterations=500)
print("pack:     ", packing)
print("projector:", projector.run(N=6, mu=metric.to_mu(space, packing.diameter)))
packing.save("mean_cosine.nc")
print("loaded:   ", gpkg.load("mean_cosine.nc", metric=metric))
