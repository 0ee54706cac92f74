namespace Field.Acquisition.Geometry;

/// <summary>Columns of a record, counted from 1 as in the standard.</summary>
internal readonly record struct SpsField(string Name, int First, int Last);

/// <summary>Where one revision of the SEG's SPS format keeps the fields that are used here.</summary>
internal sealed record SpsLayout(string Revision, SpsLayout.PointFields Points, SpsLayout.RelationFields Relations)
{
    public static SpsField Easting { get; } = new("easting", 47, 55);

    public static SpsField Northing { get; } = new("northing", 56, 65);

    public static SpsField Elevation { get; } = new("elevation", 66, 71);

    public static SpsField SourceIndex { get; } = new("source index", 38, 38);

    public static SpsField ReceiverIndex { get; } = new("receiver index", 80, 80);

    public static SpsLayout Revision0 { get; } = new(
        "0",
        new(new("line", 2, 17), new("point", 18, 25), new("point index", 26, 26), new("depth", 33, 36), new("uphole time", 41, 42),
            new("water depth", 43, 46), new("point code", 27, 28), new("static", 29, 32)),
        new(new("record number", 8, 11), new("source line", 14, 29), new("source point", 30, 37), new("first channel", 39, 42),
            new("last channel", 43, 46), new("channel increment", 47, 47), new("receiver line", 48, 63), new("first receiver", 64, 71),
            new("last receiver", 72, 79)));

    public static SpsLayout Revision21 { get; } = new(
        "2.1",
        new(new("line", 2, 11), new("point", 12, 21), new("point index", 24, 24), new("depth", 31, 34), new("uphole time", 39, 40),
            new("water depth", 41, 46), new("point code", 25, 26), new("static", 27, 30)),
        new(new("record number", 8, 15), new("source line", 18, 27), new("source point", 28, 37), new("first channel", 39, 43),
            new("last channel", 44, 48), new("channel increment", 49, 49), new("receiver line", 50, 59), new("first receiver", 60, 69),
            new("last receiver", 70, 79)));

    internal sealed record PointFields(
        SpsField Line, SpsField Point, SpsField Index, SpsField Depth, SpsField Uphole, SpsField WaterDepth, SpsField Code,
            SpsField Static);

    internal sealed record RelationFields(
        SpsField Ffid,
        SpsField SourceLine,
        SpsField SourcePoint,
        SpsField FirstChannel,
        SpsField LastChannel,
        SpsField ChannelStep,
        SpsField ReceiverLine,
        SpsField FirstReceiver,
        SpsField LastReceiver);
}
