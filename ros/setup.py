from pathlib import Path
from xml.etree import ElementTree

from setuptools import setup

setup(
    name="nadir_ros",
    version=ElementTree.parse(Path(__file__).with_name("package.xml")).findtext("version", ""),
    packages=["nadir_ros"],
    data_files=[
        ("share/ament_index/resource_index/packages", ["resource/nadir_ros"]),
        ("share/nadir_ros", ["package.xml"]),
        ("share/nadir_ros/config", ["config/nadir.yaml"]),
        ("share/nadir_ros/launch", ["launch/nadir.launch.xml"]),
    ],
    entry_points={"console_scripts": ["nadir_node = nadir_ros.main:main"]},
)
