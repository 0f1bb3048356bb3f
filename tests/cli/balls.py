"""Balls on a floor before a wall, ray-traced here: a scene with exact answers, in the camera's level axes."""

import numpy as np
from renders import write_layers

FOV, EYE, PITCH = 55, np.array([0, 1.6, 0]), -14
AZIMUTH, ELEVATION = -55, 32
# Centre, radius and albedo.
BALLS = [([-0.9, 0.5, 4.4], 0.5, [0.8, 0.15, 0.1]), ([0.7, 0.35, 3.6], 0.35, [0.1, 0.3, 0.8]),
         ([1.6, 0.6, 5.2], 0.6, [0.8, 0.8, 0.8])]
WALL, WALL_TOP = 6, 1.7
FLOOR_ID, WALL_ID, MISS = len(BALLS), len(BALLS) + 1, -1
ALBEDOS = np.array([albedo for _, _, albedo in BALLS] + [[0.6, 0.6, 0.55], [0.3, 0.7, 0.35], [0, 0, 0]])


def dot(a, b):
    return np.einsum("...i,...i", a, b)


def unit(v):
    return v / np.sqrt(dot(v, v))[..., None]


def heading(yaw, pitch):
    yaw, pitch = np.radians([yaw, pitch])
    return np.array([np.sin(yaw) * np.cos(pitch), np.sin(pitch), np.cos(yaw) * np.cos(pitch)])


SUN = heading(AZIMUTH, ELEVATION)
AXES = np.array([heading(90, 0), heading(0, PITCH + 90), heading(0, PITCH)])
SETTINGS = {"camera": {"fov": FOV, "pitch": PITCH}, "sun": {"azimuth": AZIMUTH, "elevation": ELEVATION}}


def trace(start, way):
    """The distance to the first hit, or infinity, and what it is."""
    start, way = np.broadcast_arrays(start, way)
    with np.errstate(all="ignore"):
        hits = []
        for centre, radius, _ in BALLS:
            along = dot(centre - start, way)
            hits.append(along - np.sqrt(radius ** 2 + along ** 2 - dot(centre - start, centre - start)))
        floor, wall = -start[..., 1] / way[..., 1], (WALL - start[..., 2]) / way[..., 2]
        height = start[..., 1] + wall * way[..., 1]
        hits += [np.where(start[..., 2] + floor * way[..., 2] < WALL, floor, -1),
                 np.where((height > 0) & (height < WALL_TOP), wall, -1)]
        hits = np.where(np.array(hits) > 1e-6, hits, np.inf)
    return hits.min(0), np.where(np.isfinite(hits.min(0)), hits.argmin(0), MISS)


class Points:
    """Where rays meet the scene."""

    def __init__(self, start, way):
        self.distance, self.id = trace(start, way)
        self.solid = self.id != MISS
        self.place = start + way * np.where(self.solid, self.distance, 1)[..., None]
        centres = np.array([centre for centre, _, _ in BALLS] + [[0, 0, 0]] * 3)
        self.normal = np.where((self.id == FLOOR_ID)[..., None], [0, 1, 0], unit(self.place - centres[self.id]))
        self.normal = np.where((self.id == WALL_ID)[..., None], [0, 0, -1], self.normal)
        self.above = self.place + 1e-4 * self.normal
        self.albedo = ALBEDOS[self.id]
        self.sun = 1.2 * self.albedo * np.maximum(dot(self.normal, SUN), 0)[..., None]
        # The sun casts no shadow, and a lamp at the camera lights the rest.
        lamp = self.albedo * (0.2 + 0.4 * np.maximum(dot(self.normal, unit(EYE - self.place)), 0))[..., None]
        self.color = np.where(self.solid[..., None], self.sun + lamp, [0.3, 0.4, 0.6])

    def is_seen(self):
        to = (self.place - EYE) @ AXES.T
        edge = np.tan(np.radians(FOV / 2)) * to[..., 2]
        in_frame = (np.abs(to[..., 0]) < edge) & (np.abs(to[..., 1]) < edge * 9 / 16)
        return self.solid & in_frame & (trace(EYE, unit(self.place - EYE))[0] > np.sqrt(dot(to, to)) - 1e-3)


class View(Points):
    def __init__(self, width):
        height = width * 9 // 16
        y, x = (np.mgrid[:height, :width] + 0.5) * 2 / width
        tangent = np.tan(np.radians(FOV / 2))
        self.way = unit(np.dstack([(x - 1) * tangent, (height / width - y) * tangent, np.ones_like(x)]) @ AXES)
        super().__init__(EYE, self.way)
        self.depth = np.where(self.solid, self.distance * dot(self.way, AXES[2]), 1e10)

    def write(self, path, scale=1, attributes=None, **changes):
        """The normals are in Blender's axes. A layer that is changed to None is left out."""
        named = {"root": self.color, "RGBA_sun": self.sun, "albedo": self.albedo,
                 "depth": self.depth[..., None] * scale, "N": self.normal[..., [0, 2, 1]] * self.solid[..., None],
                 **changes}
        return write_layers(path, attributes, **{name: value for name, value in named.items() if value is not None})

    def hemisphere(self, value, count=64):
        """The cosine-weighted mean of `value(way)`."""
        random, total = np.random.default_rng(1), 0
        for _ in range(count):
            total = total + value(unit(self.normal + 0.9999 * unit(random.standard_normal(self.normal.shape))))
        return total / count * self.solid[..., None]

    def occluded(self, radius):
        return self.color * (1 - self.hemisphere(lambda way: trace(self.above, way)[0][..., None] < radius))

    def bounced(self):
        def light(way):
            hits = Points(self.above, way)
            return hits.color * hits.is_seen()[..., None]

        return self.color + self.albedo * self.hemisphere(light)

    def shadowed(self):
        """With its weight: 0 where the sun is hidden by something out of the frame."""
        hits = Points(self.above, SUN)
        to = (hits.place - EYE) @ AXES.T
        known = ~hits.solid | (np.abs(to[..., 0]) < np.tan(np.radians(FOV / 2)) * to[..., 2])
        return self.color - self.sun * hits.solid[..., None], known[..., None]

    def mirrored(self, reflectance):
        """With its weight: 1 where the floor mirrors what the camera sees."""
        cosine = -dot(self.way, self.normal)[..., None]
        hits = Points(self.above, self.way + 2 * cosine * self.normal)
        fresnel = reflectance + (1 - reflectance) * (1 - cosine) ** 5
        return self.color + (hits.color - self.color) * fresnel, (hits.is_seen() & (self.id == FLOOR_ID))[..., None]

    def sunlit_share(self, density, farthest, count=48):
        end = np.minimum(self.depth, farthest) / dot(self.way, AXES[2])
        steps = (-np.log1p((k + 0.5) / count * np.expm1(-density * end)) / density for k in range(count))
        return sum(trace(EYE + self.way * step[..., None], SUN)[1] == MISS for step in steps)[..., None] / count
