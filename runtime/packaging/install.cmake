# What `cmake --install` lays out, and the Debian package of the same.

set(CMAKE_INSTALL_DOCDIR share/doc/conifer)
include(GNUInstallDirs)
include(CMakePackageConfigHelpers)

set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Conifer)
install(TARGETS conifer_library EXPORT ConiferTargets INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY runtime/include/conifer TYPE INCLUDE)
install(EXPORT ConiferTargets NAMESPACE Conifer:: DESTINATION ${package_folder})
write_basic_package_version_file(ConiferConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES runtime/packaging/ConiferConfig.cmake ${PROJECT_BINARY_DIR}/ConiferConfigVersion.cmake
        DESTINATION ${package_folder})

install(FILES README.md TYPE DOC)
install(FILES LICENSE TYPE DOC RENAME copyright)
install(DIRECTORY docs TYPE DOC)
install(DIRECTORY models runtime/editors DESTINATION ${CMAKE_INSTALL_DATADIR}/conifer)

if(CONIFER_PROGRAM)
  install(TARGETS conifer)
  install(FILES ${generated}/conifer.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
  install(FILES ${generated}/conifer.bash DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME conifer)
  install(FILES ${generated}/_conifer DESTINATION ${CMAKE_INSTALL_DATADIR}/zsh/vendor-completions)
endif()

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME conifer)
set(CPACK_PACKAGE_CONTACT "The Conifer maintainers")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "algebraic modeling language with a mixed-integer conic solver")
set(CPACK_PACKAGE_DESCRIPTION "Conifer reads models as AMPL and GNU MathProg do, proves them convex,\nand solves them to proven optimality.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION math)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS "libeigen3-dev, openmpi-bin")
include(CPack)
