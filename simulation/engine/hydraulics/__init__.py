"""Rivers in unsteady flow, within a system."""
