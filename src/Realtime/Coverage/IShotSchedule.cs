using Field.Acquisition;

namespace Field.Realtime.Coverage;

/// <summary>How one bin stands against what it should have.</summary>
/// <param name="Expected">Its planned or nominal fold.</param>
/// <param name="Forecast">The usable fold that it will end with if all goes well from now.</param>
/// <param name="Due">The traces that it should have by now.</param>
/// <param name="Lost">Those of them that it lacks.</param>
/// <param name="Skipped">Those that it lacks because shots were never fired.</param>
internal readonly record struct BinOutlook(float Expected, float Forecast, Tally Due, Tally Lost, float Skipped, bool IsOpen);

/// <summary>A shot that the line should have by now, and that was skipped or cannot be used.</summary>
/// <param name="Order">Neighbours along the line differ by 1.</param>
internal readonly record struct MissingShot(Site Source, double Along, bool WasFired, long Order);

/// <summary>What the line should have by now: by the plan, or by the crew's own habit.</summary>
internal interface IShotSchedule
{
    /// <summary>The fold away from the ends; 0 while it is unknown.</summary>
    double NominalFold { get; }

    BinOutlook[] Outlook(BinRange range);

    /// <summary>Those with traces in these bins, in order along the line.</summary>
    IEnumerable<MissingShot> Missing(BinRange range);

    /// <summary>The sources that stand over these bins.</summary>
    IEnumerable<Site> SourcesOver(BinRange range);
}
