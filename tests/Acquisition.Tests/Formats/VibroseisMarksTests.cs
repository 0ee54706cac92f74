using Field.Simulation;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

public sealed class VibroseisMarksTests
{
    [Theory]
    [InlineData("segy"), InlineData("su")]
    public void The_sweep_and_the_auxiliary_traces_come_back_as_written(string format)
    {
        ShotRecord made = (SimulatedLine.Land with { Channels = 4 }).Vibrated(isCorrelated: false).Shot(0),
            read = ReadOne(Bytes(format, made));
        Assert.Equal((made.Header.Marks, 4), (read.Header.Marks, read.Samples.Count));
        Assert.Equal<AuxHeader>(made.Header.Auxiliaries, read.Header.Auxiliaries);
        Assert.Equal(made.AuxSamples[0].ToArray(), read.AuxSamples[0].ToArray());
    }

    [Fact]
    public void A_trace_header_gives_the_sweep_at_the_standards_bytes()
    {
        HandMadeSegy file = new();
        foreach ((int at, int value) in new[] { (125, 2), (127, 6), (129, 96), (131, 40_000), (133, 3), (135, 300), (137, 500), (139, 2) })
            file.Each(at, 2, value);
        Sweep sweep = new(6, 96, 40) { Shape = SweepShape.DbPerOctave, Boost = -6, StartTaper = 0.3, EndTaper = 0.5 };
        Assert.Equal(new VibroseisMarks { IsVibrator = true, IsCorrelated = true, Sweep = sweep }, ReadOne(file.Bytes).Header.Marks);
    }

    [Theory]
    [InlineData(0), InlineData(3)]
    public void An_auxiliary_trace_with_no_record_number_stays_with_its_own_record(int place)
    {
        HandMadeSegy file = new HandMadeSegy(12).Each(9, 4, i => i % 4 == place ? 0 : 1 + (i / 4)).Each(29, 2, i => i % 4 == place ? 6 : 1)
            .Each(13, 4, i => i % 4 == place ? 100 + (i / 4) : 1 + (i % 4));
        Assert.Equal([(1, 3, 100), (2, 3, 101), (3, 3, 102)],
            Read(file.Bytes).Select(shot => (shot.Header.Ffid, shot.Samples.Count, shot.Header.Auxiliaries.Single().Channel)));
    }
}
