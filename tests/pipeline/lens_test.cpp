#include "nadir/types.hpp"
#include "observers/scene/sighting.hpp"
#include "pipeline/estimator/camera/working_camera.hpp"
#include "pipeline/offline/simulator/scene.hpp"
#include "tests/support/maths.hpp"

namespace nadir::pipeline {
namespace {

TEST(Lens, ProjectsAsTheModelsAreDefined) {
  Camera camera{
      640, 480, {400, 410}, {320, 240}, LensModel::kRadialTangential, {-0.2, 0.05, 0.001, -0.002, 0.01}};
  // r^2 = 0.25, so the radial factor is 0.95328125.
  EXPECT_LT((camera.project({0.4, 0.3}) - Vector2(320 + 400 * 0.3804125, 240 + 410 * 0.285934375)).norm(),
            1e-9);
  camera.lens = LensModel::kEquidistant;
  camera.distortion = {0.1, 0, 0, 0.01, 0};
  EXPECT_NEAR(camera.project({std::tan(0.5), 0}).x(), 320 + 400 * 0.5 * (1.025 + 0.01 / 256), 1e-9);
  EXPECT_EQ(camera.project({0, 0}), camera.centre);
}

RC_GTEST_PROP(Lens, UnprojectUndoesProject, ()) {
  Random random = test::any_random();
  const Camera camera = scene_named(*rc::gen::element<std::string>("circle", "fisheye")).camera;
  const Vector2 pixel(random.uniform(0, camera.width), random.uniform(0, camera.height));
  RC_ASSERT((camera.project(camera.unproject(pixel)) - pixel).norm() < 1e-5);
}

RC_GTEST_PROP(WorkingCamera, SeesNothingOutsideTheSensor, ()) {
  Random random = test::any_random();
  const int width = static_cast<int>(random.uniform(100, 2000));
  Camera camera = wide_camera(width, static_cast<int>(width * random.uniform(0.5, 1)));
  camera.distortion[0] = random.uniform(-0.3, 0.2);
  const WorkingCamera working(camera, 160);
  const kernels::Size size = working.layout().size();
  RC_ASSERT(size.width >= 100 && size.width < 240);
  for (int corner = 0; corner < 4; ++corner) {
    const Vector2 seen =
        camera.project(working.normalised({static_cast<float>((corner & 1) * (size.width - 1)),
                                           static_cast<float>((corner >> 1) * (size.height - 1))}));
    RC_ASSERT(seen.minCoeff() >= -0.5 && seen.x() <= camera.width && seen.y() <= camera.height);
  }
}

RC_GTEST_PROP(WorkingCamera, KnowsWhenTheShutterReadsEachPointThroughAnyLens, ()) {
  Random random = test::any_random();
  Camera camera = scene_named(*rc::gen::element<std::string>("circle", "fisheye")).camera;
  camera.focal *= random.uniform(1, 4);
  const WorkingCamera working(camera, 160);
  const kernels::Size size = working.layout().size();
  const Vector2 point = working.normalised({static_cast<float>(random.uniform(0, size.width - 1)),
                                            static_cast<float>(random.uniform(0, size.height - 1))});
  const double moment = working.shutter().moment_of(observers::pair_of<float>(point));
  RC_ASSERT(std::abs(moment - (camera.project(point).y() / (camera.height - 1) - 0.5)) < 0.005);
}

TEST(WorkingCamera, RefusesADistortionThatFolds) {
  Camera camera = wide_camera(640, 480);
  camera.distortion = {-5, 0, 0, 0, 0};
  EXPECT_THROW(WorkingCamera(camera, 160), InputError);
}

}  // namespace
}  // namespace nadir::pipeline
