#include <system_error>

#include "python/bindings/parts.hpp"

namespace nadir::python {
namespace {

void translate(const std::exception_ptr& thrown, void* /*payload*/) {
  try {
    std::rethrow_exception(thrown);
  } catch (const InputError& error) {
    PyErr_SetObject(PyExc_ValueError, text_of(error.what()).ptr());
  } catch (const std::system_error& error) {
    PyErr_SetObject(PyExc_OSError, nb::make_tuple(error.code().value(), text_of(error.what())).ptr());
  }
}

}  // namespace
}  // namespace nadir::python

NB_MODULE(_core, core) {  // NOLINT: the macro's own code
  // A notebook or a traceback may well hold an estimator until the very end.
  nanobind::set_leak_warnings(false);
  nanobind::register_exception_translator(nadir::python::translate);
  nadir::python::bind_rig(core);
  nadir::python::bind_estimator(core);
  nadir::python::bind_recordings(core);
}
