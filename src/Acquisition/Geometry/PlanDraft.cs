namespace Field.Acquisition.Geometry;

[Flags]
internal enum StationRole { None = 0, Source = 1, Receiver = 2 }

/// <summary>One station of a plan file, with its lengths still in that file's unit.</summary>
internal sealed record StationRow(StationRole Role, Site Site, string File, int Line, int? Ffid = null)
{
    /// <summary>Its point code is a vibrator's.</summary>
    public bool IsVibrated { get; init; }
}

/// <summary>An unbroken run of channels on evenly numbered stations of one receiver line.</summary>
internal readonly record struct ChannelRun(int FirstChannel, int ChannelStep, int Count, Station First, double StationStep)
{
    public int LastChannel => FirstChannel + ((Count - 1) * ChannelStep);

    public Station this[int index] => First with { Point = Math.Round(First.Point + (index * StationStep), 2) };

    public Station? StationOf(int channel) =>
        channel >= FirstChannel && channel <= LastChannel && (channel - FirstChannel) % ChannelStep == 0
            ? this[(channel - FirstChannel) / ChannelStep]
            : null;
}

/// <summary>One SPS relation record.</summary>
internal sealed record RelationRow(int? Ffid, Station Source, ChannelRun Run, string File, int Line);

/// <param name="Lines">That the file has.</param>
internal readonly record struct SpsEnd(SpsLayout Layout, int Lines);

/// <summary>What a plan's files say, before they are joined.</summary>
internal sealed class PlanDraft
{
    private const int MostWarnings = 20;

    public List<StationRow> Stations { get; } = [];

    public List<RelationRow> Relations { get; } = [];

    /// <summary>Of each file that states one.</summary>
    public Dictionary<string, SurveyUnit> Units { get; } = [];

    public List<string> Warnings { get; } = [];

    /// <summary>The kinds of warning that are given for their first case only.</summary>
    public HashSet<string> Told { get; init; } = [];

    /// <summary>Of each SPS file whose last line is whole: how to read what may be appended.</summary>
    public Dictionary<string, SpsEnd> Ends { get; init; } = [];

    public void WarnOnce(string kind, string file, string warning)
    {
        if (Told.Add(kind))
            Warn(file, warning);
    }

    public void Warn(string file, string warning)
    {
        if (Warnings.Count <= MostWarnings)
            Warnings.Add(Warnings.Count < MostWarnings ? $"{file}: {warning}" : "The plan has more faults than are listed here.");
    }
}
