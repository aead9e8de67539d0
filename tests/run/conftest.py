from tests.run.site import site, small_limits

__all__ = ["site", "small_limits"]
