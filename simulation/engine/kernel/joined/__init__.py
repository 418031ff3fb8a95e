"""Rivers in unsteady flow, solved together with the dams and other places around them."""
