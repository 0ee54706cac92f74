namespace Field.Office.Functions;

internal enum FunctionUnit { Metres, Feet }

/// <summary>Where one of the office's CDP numbers lies, in the unit of its velocity file.</summary>
internal sealed record CdpTie
{
    public int Cdp { get; init; }

    public double X { get; init; }

    public double Y { get; init; }
}

/// <summary>The <c>[office]</c> settings: the velocities that the office expects.</summary>
internal sealed record OfficeSettings
{
    public string? VelocityFile { get; init; }

    /// <summary>Of the file's velocities and coordinates, where the file does not say.</summary>
    public FunctionUnit? Unit { get; init; }

    /// <summary>Two or more, for a file that has the office's own CDP numbers and no coordinates.</summary>
    public ImmutableArray<CdpTie> Ties { get; init; } = [];
}
