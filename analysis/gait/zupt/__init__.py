"""The default method: inertial navigation from each stance of the foot to the next."""
