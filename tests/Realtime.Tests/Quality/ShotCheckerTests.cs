using CsCheck;
using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Quality;
using Field.Realtime.Shots;
using Field.Simulation;
using Field.Simulation.Signal;
using static Field.Realtime.Tests.Quality.CheckedLine;

namespace Field.Realtime.Tests.Quality;

public sealed class ShotCheckerTests
{
    [Theory]
    [InlineData(true)]
    [InlineData(false)]
    public async Task All_the_cores_give_the_verdict_that_one_does(bool isSwept)
    {
        SimulatedLine line = SimulatedLine.Land with { Channels = 240 };
        ShotRecord shot = (isSwept ? line.Vibrated(isCorrelated: true) : line).Shot(0);
        shot = shot with { Header = shot.Header with { Band = isSwept ? new(10, 70, "") : null } };
        TraceVerdict[] alone = await Task.Factory.StartNew(() =>
        {
            Realtime.Numerics.Cores.WorkAlone();
            return new ShotChecker(new()).Check(shot).Traces.ToArray();
        }, CancellationToken.None, TaskCreationOptions.LongRunning, TaskScheduler.Default);

        for (int round = 0; round < 10; round++)
            Assert.Equal(alone, new ShotChecker(new()).Check(shot).Traces.ToArray());
    }

    [Fact]
    public void Headers_and_verdicts_alone_restore_the_history_and_checking_changes_nothing()
    {
        var line = Line("hammer", 8).With(new LateTimeBreak(3, 0.01), new LateTimeBreak(7, 0.01));
        var live = new CheckedLine(line);
        var restarted = new ShotChecker(new());
        for (int shot = 0; shot < 7; shot++)
            restarted.Learn(line.Header(shot), live.Verdicts[shot]);

        restarted.Check(line.Shot(3));
        var verdict = restarted.Check(line.Shot(7));

        Assert.Equal(ShotFaults.Timing, verdict.Faults);
        Assert.Equal(live.Verdicts[7].Attributes, verdict.Attributes);
        Assert.Equal(live.Verdicts[7].Traces.ToArray(), verdict.Traces.ToArray());
    }

    [Fact]
    public void A_shot_that_hums_on_every_channel_is_checked_without_allocating_copies_of_its_traces()
    {
        ShotRecord clean = (Line("land", 1) with { Channels = 240, SampleCount = 3000 }).Shot(0);
        float size = clean.Samples.Max(trace => trace.ToArray().Max());
        ShotRecord record = new(clean.Header, [.. clean.Samples.Select(trace => (ReadOnlyMemory<float>)trace.ToArray()
            .Select((value, i) => value + (size * float.SinPi((float)(100 * i * clean.Header.SampleInterval)))).ToArray())]);
        var checker = new ShotChecker(new());
        Assert.All(checker.Check(record).Traces, trace => Assert.True(trace.Faults.HasFlag(TraceFaults.Hum)));

        // The least of several, since other tests borrow from the same pool.
        long bytes = Enumerable.Range(0, 8).Min(_ =>
        {
            long before = GC.GetAllocatedBytesForCurrentThread();
            checker.Check(record);
            return GC.GetAllocatedBytesForCurrentThread() - before;
        });
        Assert.InRange(bytes / 240, 0, clean.Header.SampleCount * sizeof(float) / 8);
    }

    [Fact]
    public void No_size_of_record_and_no_sample_breaks_a_check()
    {
        var line = Line("hammer", 4) with { Wavelet = WaveletShape.Causal };
        ShotRecord[] records = [.. line.Shots()];
        var wild = Gen.OneOfConst(float.NaN, float.PositiveInfinity, float.NegativeInfinity, float.MaxValue, float.MinValue, float.Epsilon,
            0, 1e-30f);
        var harm = Gen.Select(Gen.Int[0, 59], Gen.Int[0, 799], Gen.OneOfConst(1, 2, 50, 800), wild).Array[0, 40];
        var cases = Gen.Select(Gen.OneOf(Gen.Int[0, 8], Gen.Int[0, 60]), Gen.OneOf(Gen.Int[0, 60], Gen.Int[0, 800]), harm, Gen.Int[0, 3]);
        var random = new PCG(1, 1);
        for (int n = 0; n < 120; n++)
        {
            var (channels, length, harms, layout) = cases.Generate(random, null, out _);
            int first = (60 - channels) / 2;
            ShotRecord Damaged(ShotRecord record) => new(
                record.Header with
                {
                    SampleCount = length,
                    Traces = [.. record.Header.Traces.Slice(first, channels).Select(trace => layout switch
                    {
                        0 => new TraceHeader(0, default),
                        1 => trace with { Receiver = record.Header.Source },
                        _ => trace,
                    })],
                },
                [.. Edit(record, (trace, samples) =>
                {
                    foreach (var (_, from, count, value) in harms.Where(one => one.Item1 == trace))
                        samples.AsSpan(count == 800 ? 0 : from)[..Math.Min(count, count == 800 ? 800 : 800 - from)].Fill(value);
                }).Samples.Skip(first).Take(channels).Select(samples => samples[..length])]);

            ShotRecord[] shots = [Damaged(records[0]), records[1], Damaged(records[2])];
            var result = new CheckedLine(shots);

            Assert.All(result.Verdicts, verdict =>
                Assert.True(verdict.Attributes.FailedChecks == 0, $"{channels} by {length}, layout {layout}"));
            Assert.Equal(
                shots[2].Samples.Select(samples => !samples.ToArray().All(float.IsFinite)),
                result.Verdicts[2].Traces.Select(trace => trace.Faults.HasFlag(TraceFaults.Nan)));
        }
    }

    [Fact]
    public void A_check_that_breaks_down_is_reported_and_the_others_stand()
    {
        var record = Line("hammer", 1).With(new ReceiverFault(ReceiverFaultKind.Reversed) { Channel = 9 }).Shot(0);

        var result = new CheckedLine([record with { Samples = [.. record.Samples.SkipLast(1)] }]);

        Assert.Equal(TraceFaults.Reversed, result.Verdicts[0].Traces[8].Faults);
        Assert.Matches(@"\(dead, hum, spikes and clipping: .+Exception\)", Assert.Single(result.Causes(AlertKind.System)).Message);
    }

    [Fact]
    public void Checking_allocates_far_less_than_the_record()
    {
        var record = (Line("land", 1) with { Channels = 400, ReceiverInterval = 10, SampleInterval = 0.002, SampleCount = 3000 }).Shot(0);
        var checker = new CheckedLine([record]).Checker;

        long before = GC.GetAllocatedBytesForCurrentThread();
        checker.Check(record);

        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 400 * 3000 * sizeof(float) / 8);
    }
}
