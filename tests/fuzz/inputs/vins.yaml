%YAML:1.0
model_type: PINHOLE
image_width: 160
image_height: 120
distortion_parameters: {k1: -0.2, k2: 0.05, p1: 0, p2: 0}
projection_parameters: {fx: 100, fy: 100, cx: 80, cy: 60}
extrinsicRotation: !!opencv-matrix {data: &r [1, 0, 0, 0, 1, 0, 0, 0, 1]}
extrinsicTranslation: [0, 0, 0]
Tw: *r
