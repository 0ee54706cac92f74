using Field.Acquisition;
using Field.Realtime.Shots;
using Field.Realtime.Sources;
using Field.Realtime.Tests.Quality;
using Field.Simulation;

namespace Field.Realtime.Tests.Sources;

public sealed class PilotFinderTests
{
    private static readonly SimulatedLine Raw = (SimulatedLine.Land with { Channels = 24, GroundRoll = 3 }).Vibrated(isCorrelated: false);
    private static readonly SweepSettings Described = new() { StartHz = 8, EndHz = 70, LengthS = 6, Taper = TaperShape.Linear };

    [Theory]
    [InlineData(true, true, false, "the pilot trace"), InlineData(false, true, false, "the pilot trace")]
    [InlineData(true, false, false, "the sweep in the headers"), InlineData(false, false, true, "the sweep in the settings")]
    public void Whatever_gives_the_sweep_the_record_comes_out_as_a_correlating_recorder_writes_it(
        bool marks, bool auxiliaries, bool isSet, string origin)
    {
        PilotChoice choice = new PilotFinder(new() { Sweep = isSet ? Described : null }, null).Choose(Shot(marks, auxiliaries));
        ShotRecord ours = new Correlation().Plain(choice.Record, choice.Pilot!, choice.Lags),
            theirs = Raw.Vibrated(isCorrelated: true).Shot(0);

        Assert.StartsWith(origin, ours.Header.CorrelatedWith);
        Assert.Equal((500, 24), (ours.Header.SampleCount, ours.Samples.Count));
        Assert.All(ours.Samples.Zip(theirs.Samples), pair =>
            Assert.InRange(Samples.Correlation(pair.First.Span, pair.Second.Span), 0.97, 1));
    }

    [Theory]
    [InlineData(null), InlineData(25)]
    public void A_pilot_on_an_ordinary_channel_is_taken_out_of_the_spread(int? named)
    {
        ShotRecord bare = Shot(marks: false, auxiliaries: false);
        ShotRecord shot =
            new(bare.Header with { Traces = bare.Header.Traces.Add(new(25, default)) }, [.. bare.Samples, Raw.Shot(0).AuxSamples[0]]);
        PilotChoice choice = new PilotFinder(new() { PilotChannel = named }, null).Choose(shot);
        Assert.Equal((24, 25, 500), (choice.Record.Samples.Count, choice.Record.Header.Auxiliaries.Single().Channel, choice.Lags));
    }

    [Theory]
    [InlineData(0, 0, 0, 0, "no pilot trace"), InlineData(70, 8, 6, 0, "is not that of"), InlineData(8, 55, 6, 0, "is not that of")]
    [InlineData(8, 70, 6, 6, "is not that of"), InlineData(8, 70, 9, 0, "no listening time")]
    public void With_no_pilot_or_the_wrong_one_the_record_says_what_it_lacks(
        double start, double end, double length, double boost, string lack)
    {
        SweepSettings? sweep = length == 0 ? null
            : new() { StartHz = start, EndHz = end, LengthS = length, Shape = SweepShape.DbPerOctave, Boost = boost };
        PilotChoice choice = new PilotFinder(new() { Sweep = sweep }, null).Choose(Shot(marks: false, auxiliaries: false));
        Assert.Null(choice.Pilot);
        Assert.Contains(lack, choice.Lack);
    }

    [Fact]
    public void A_records_own_pilot_fits_whichever_echo_is_loudest_at_each_frequency()
    {
        ShotRecord shot = Raw.Shot(0);
        float[] slower = SweepSignal.Of(new Sweep(8, 70, 7.2), Raw.SampleInterval);
        float[] echoes = [.. Enumerable.Range(0, shot.Header.SampleCount).Select(n => slower.ElementAtOrDefault(n) * (1 + (n / 500f)))];
        shot = shot with { Samples = [.. shot.Samples.Select(_ => (ReadOnlyMemory<float>)echoes)] };

        Assert.Equal("the pilot trace", new PilotFinder(new(), null).Choose(shot).Pilot?.Origin);
        ShotRecord described = shot with { Header = shot.Header with { Auxiliaries = [] }, AuxSamples = [] };
        Assert.Contains("is not that of", new PilotFinder(new(), null).Choose(described).Lack);
    }

    [Fact]
    public void A_records_own_tone_outweighs_headers_that_were_left_over()
    {
        PilotFinder finder = new(new(), null);
        ShotRecord raw = Raw.Shot(0), pulse = (SimulatedLine.Land with { SampleCount = 2000, Noise = 0.02 }).Shot(0);
        Assert.NotNull(finder.Choose(raw with { Header = raw.Header with { Marks = new() { IsCorrelated = true } } }).Pilot);
        Assert.Equal((null, null), finder.Choose(pulse with { Header = pulse.Header with { Marks = raw.Header.Marks } }) is var c
            ? (c.Pilot, c.Lack) : default);
    }

    [Theory]
    [InlineData("land"), InlineData("marine"), InlineData("hammer"), InlineData("refraction"), InlineData("patch")]
    public void An_impulsive_record_is_neither_a_raw_sweep_nor_a_correlated_one(string scale)
    {
        foreach (ShotRecord shot in CheckedLine.Line(scale, 4).With(new Misfire(2)).Shots())
            Assert.Equal((null, null), (Glide.Of(shot), SweptBands.Of(shot, null, new(), isPlanned: false, null)));
    }

    [Theory]
    [InlineData(true, false, false, "the headers"), InlineData(false, false, true, "the plan"), InlineData(false, true, false, "the pilot")]
    [InlineData(false, false, false, "the sharp end")]
    public void A_correlated_record_is_known_by_whatever_shows_it(bool marks, bool auxiliaries, bool isPlanned, string evidence)
    {
        ShotRecord shot = (Raw with
        {
            PeakHz = 40,
            Fleet = Raw.Fleet! with { IsCorrelated = true, MarksHeaders = marks, HasAuxiliaries = auxiliaries }
        }).Shot(0);
        SweptBand band = SweptBands.Of(shot, AuxTraces.Read(shot), new(), isPlanned, null)!;

        Assert.Equal((null, null), new PilotFinder(new(), null).Choose(shot) is var choice ? (choice.Pilot, choice.Lack) : default);
        Assert.Contains(evidence, band.Evidence);
        Assert.InRange(band.LowHz, 6, 12);
        Assert.InRange(band.HighHz, 62, 72);
    }

    private static ShotRecord Shot(bool marks, bool auxiliaries) =>
        (Raw with { Fleet = Raw.Fleet! with { MarksHeaders = marks, HasAuxiliaries = auxiliaries } }).Shot(0);
}
