namespace Field.Realtime.Alerts;

/// <summary>The headings and rows of the screen's Set-up that alerts send the crew to, so that both call them the same.</summary>
internal static class SetupWords
{
    public const string Page = "Job, Set-up";

    public const string Units = "Units", Spread = "Spread", Plan = "Plan";

    public const string UnusedChannels = "Unused channels";
    public const string PlanUnit = "Unit of the spread and plan";
    public const string HeaderUnit = "Unit of the headers";
    public const string FirstStation = "Station of channel 1";
    public const string FirstSourceStation = "Station of the first shot";
    public const string ChannelStep = "Stations from channel to channel";
}
