namespace Field.Office.Tests.Sections;

/// <summary>Skipped only where scripts/test has tried to install segyio and could not.</summary>
public sealed class SegyioTheoryAttribute : TheoryAttribute
{
    public SegyioTheoryAttribute() =>
        Skip = Environment.GetEnvironmentVariable("FIELDQC_NO_SEGYIO") is null ? null : "segyio cannot be installed on this system";
}
