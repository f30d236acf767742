<?xml version="1.0"?>
<opencv_storage>
<image_width>640</image_width><image_height>480</image_height>
<camera_matrix type_id="opencv-matrix"><data>400. 0. 320. 0. 401. 240. 0. 0. 1.</data></camera_matrix>
<distortion_coefficients><data>0.5 0.02 0 0 0 0.85 0.1 0</data></distortion_coefficients>
<T_imu_cam><data>1 0 0 0 0 1 0 0 0 0 1 0 0 0 0 1</data></T_imu_cam>
</opencv_storage>
