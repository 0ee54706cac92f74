<!--
  The saved state and the settings find our own members by name, so the native compiler must keep them all. Rooting the assemblies
  would not do: that passes over a generic type whose argument must be a struct.
-->
<linker>
  <assembly fullname="Field.Acquisition">
    <type fullname="*" preserve="all" />
  </assembly>
  <assembly fullname="Field.Realtime">
    <type fullname="*" preserve="all" />
  </assembly>
  <assembly fullname="Field.Storage">
    <type fullname="*" preserve="all" />
  </assembly>
  <assembly fullname="Field.Display">
    <type fullname="*Settings" preserve="all" />
  </assembly>
  <assembly fullname="Field.Office">
    <type fullname="*Settings" preserve="all" />
  </assembly>
  <assembly fullname="fieldqc">
    <type fullname="*Settings" preserve="all" />
  </assembly>
</linker>
