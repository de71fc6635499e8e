"""Plane geometry: exact points, singular points and the paths between them.

anchor   An irrational number that is known through its enclosures. A point is a Gaussian rational, plus
         perhaps an anchor.
grid     The multiples of 2^-bits, fine enough for integers to settle every question of topology. The
         position of a point is its rounding to the grid.
port     Port k of a circle is the point centre + i^k radius. Around a singular point k is any integer,
         and so counts quarter turns.
turn     An arc around a singular point from one of its ports to another, or a radius to a port.
route    A path made of turns and of polylines between ordinary points.
step     A piece of a polyline, replaced by the diameter of a disc without singular points.
leg      A step, or a turn around a removable singular point. A long step replaces one or more legs.
"""
