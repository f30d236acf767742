{Camera.type: KannalaBrandt8, Camera1.fx: 300, Camera1.fy: 300, Camera1.cx: 320, Camera1.cy: 240, Camera1.k1: 0, Camera1.k2: 0,
Camera1.k3: 0, Camera1.k4: 0, Camera.width: 640, Camera.height: 480, Tbc: [1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1, 0, 0, 0, 0, 1]}
