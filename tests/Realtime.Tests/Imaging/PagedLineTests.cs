using Field.Realtime.Imaging;
using Field.Realtime.Tests.Paging;
using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

/// <summary>A line of forty spread lengths, most of which leaves memory.</summary>
public sealed class PagedLineTests
{
    [Fact]
    public void Paging_changes_no_value_through_edits_far_behind_the_spread_and_a_checkpoint()
    {
        var line = new TestLine(
            (TestLine.Land with { ShotCount = 160, Channels = 24, ReceiverInterval = 20, StationsPerShot = 3, SampleCount = 120 })
            .Over(earth => earth with { DeepestReflector = 400, ReflectorCount = 5 }));
        MemoryPages pages = new();
        Imager paged = line.Feed(new Imager(new(), line, pages), line.Shots), whole = line.Feed(new Imager(new(), line), line.Shots);
        LineImage before = line.Finish(paged), wholeBefore = line.Finish(whole);
        Assert.InRange(pages.RecordsPut, 1000, int.MaxValue);
        Assert.Equal(whole.Panel(300)!.Values, paged.Panel(300)!.Values);

        // A migration that was cut short is finished by the next, although nothing has changed since.
        MigratedStack cut = new(whole.Work!, null);
        Assert.Throws<OperationCanceledException>(() => cut.Update(wholeBefore, new CancellationToken(canceled: true)));
        cut.Update(wholeBefore, CancellationToken.None);
        AssertSame(before, wholeBefore with { Migrated = cut.Snapshot(isCurrent: true) });

        paged.Remove(3);
        whole.Remove(3);
        LineImage after = line.Finish(paged);
        AssertSame(line.Finish(whole), after);
        Assert.Equal(before.Stack.Traces.Sum(trace => trace.Fold) - 24, after.Stack.Traces.Sum(trace => trace.Fold));
        AssertSame(wholeBefore, before);

        byte[] checkpoint = paged.Save();
        Imager again = new(new(), line, new MemoryPages());
        line.Shots.Where(shot => shot.Id != 3).ToList()
            .ForEach(shot => again.Recall(shot.Id, shot.Record.Header, shot.Verdict, line.Frame));
        AssertSame(after, again.Load(checkpoint)!);

        again.Add(line.Shots[3], line.Frame);
        whole.Add(line.Shots[3], line.Frame);

        // The resumed one makes these supergathers again with the newest statics, where the other adds to its open ones.
        (LineImage unbroken, LineImage resumed) = (line.Finish(whole), line.Finish(again));
        Assert.Equal(unbroken.StackPower, resumed.StackPower, 1e-6);
        Assert.InRange(line.RmsDifference(unbroken, resumed), 0, 0.001);
    }

    private static void AssertSame(LineImage wanted, LineImage image)
    {
        Assert.Equal(wanted.StackPower, image.StackPower);
        Assert.Equal(wanted.Findings.Select(finding => finding.Message), image.Findings.Select(finding => finding.Message));
        Assert.True(Numbers(wanted).SequenceEqual(Numbers(image)));

        // What was migrated piece by piece, as the line changed, is what the whole would give now.
        MigratedSection kept = Assert.IsType<MigratedSection>(image.Migrated);
        Assert.True(kept.IsCurrent);
        Assert.True(Samples(kept.Section).SequenceEqual(Samples(TimeMigration.Of(image with { Migrated = null }, 10))));

        static IEnumerable<float> Numbers(LineImage image) => image.Model.Columns
            .SelectMany(column => (float[])
            [
                (float)column.Along, .. column.Depth, .. column.Interval, .. column.Rms, .. column.Stacking, .. column.AnomalyPercent,
                .. column.Confidence, .. column.SigmaPercent, .. column.Doubts.Select(doubt => (float)doubt),
            ])
            .Concat(Samples(image.Stack));

        static IEnumerable<float> Samples(StackSection stack) =>
            stack.Traces.SelectMany(trace => (float[])[trace.Bin, (float)trace.Along, trace.Fold, .. trace.Samples]);
    }
}
