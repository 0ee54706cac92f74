namespace Field.Acquisition.Geometry;

/// <summary>The stations and positions that follow from a spread described in the settings.</summary>
internal sealed class DescribedSpread(SpreadSettings settings, SurveyUnit unit)
{
    public bool NamesSources => settings.FirstSourceStation is not null;

    public bool NamesReceivers => settings.FirstStation is not null || settings.RollStations != 0 || settings.GapAfterChannel is not null
        || settings.ChannelStepStations != 1;

    public bool GivesPositions => settings.ReceiverInterval is not null;

    public int FirstRecord => settings.FirstRecord;

    /// <summary>The shots called for, counted from 0.</summary>
    public int ShotCount => settings.Shots ?? 0;

    public int Channels => settings.Channels ?? 0;

    private double FirstStation => settings.FirstStation ?? 1;

    public static DescribedSpread? From(SpreadSettings settings, SurveyUnit unit) =>
        settings is { ReceiverInterval: null, FirstStation: null, FirstSourceStation: null } ? null : new(settings, unit);

    /// <summary>Null for a record before the first.</summary>
    public int? ShotOf(int ffid) => ffid < settings.FirstRecord ? null : (ffid - settings.FirstRecord) / settings.RecordsPerShot;

    public Station SourceOf(int shot) => new("", Math.Round(settings.FirstSourceStation!.Value + (shot * settings.ShotStepStations), 2));

    public ImmutableArray<ChannelRun> RunsOf(int shot, int channels)
    {
        double first = FirstStation + (shot / settings.RollEveryShots * settings.RollStations), step = settings.ChannelStepStations;
        int before = Math.Min(settings.GapAfterChannel ?? channels, channels);
        var near = new ChannelRun(1, 1, before, new("", first), step);
        double resumed = first + (before * step) + (Math.Sign(step) * settings.GapStations);
        return before == channels ? [near] : [near, new(before + 1, 1, channels - before, new("", resumed), step)];
    }

    public Site? SiteOf(Station? name)
    {
        if (name is not { } station || settings.ReceiverInterval is not { } interval)
            return null;
        double distance = (station.Point - FirstStation) * interval;
        (double east, double north) = double.SinCosPi(settings.AzimuthDegrees / 180);
        return new Site
        {
            Station = new("", station.Point),
            Position = new((settings.OriginX + (distance * east)) * unit.InMetres, (settings.OriginY + (distance * north)) * unit.InMetres),
        };
    }
}
