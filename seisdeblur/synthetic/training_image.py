image_patch=None
