using Field.Acquisition;
using Field.Realtime.Alerts;
using Field.Realtime.Conditioning;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;
using Field.Realtime.Numerics;
using Field.Realtime.Numerics.Kernels;
using Field.Realtime.Semblance;
using Field.Realtime.Shots;
using Field.Realtime.Statics;
using Field.Realtime.Tests.Paging;
using Field.Realtime.Velocity;
using Field.Simulation;

namespace Field.Realtime.Tests.Imaging;

public sealed class PatchTests
{
    /// <summary>Its bodies run across the whole patch, so only a ray's true azimuth says how much of one it crosses.</summary>
    private static readonly SimulatedLine Patch =
        (SimulatedLine.Patch with { Channels = 36, ShotCount = 168, Swaths = 3, SampleCount = 280, AzimuthDegrees = 140, Noise = 0.3 })
        .Over(earth => earth with { DeepestReflector = 1100, ReflectorCount = 10 });

    private static readonly SimulatedLine Small = Patch with { Channels = 16, ReceiverLines = 4, ShotCount = 72, SampleCount = 150 };

    [Theory]
    [InlineData(-12, 80, 0.3)]
    [InlineData(12, 65, 0.6)]
    public void A_body_is_one_finding_with_its_place_outline_depth_and_size(double percent, double height, double noise)
    {
        TestLine line = new((Patch with { Noise = noise }).With(new Lens(1300, 250, 180, height, percent)));
        LineImage image = line.Replay();

        Finding finding = Assert.Single(line.Reported);
        Assert.Equal(1300, line.Line.Along(finding.Area!.Peak), 60.0);
        Assert.Equal(Math.Sign(percent), Math.Sign(finding.Body!.ChangePercent));
        Assert.InRange(Math.Abs(percent), finding.Body.RangePercent.Least, finding.Body.RangePercent.Most);
        Assert.InRange(250, finding.Body.TopDepth, finding.Body.BottomDepth);
        Assert.All(finding.Area.Outline, corner => Assert.InRange(line.Line.Along(corner), 850, 1750));
        Assert.InRange(RmsError(line, image), 0, 0.6);
    }

    [Fact]
    public void Weathering_is_measured_and_is_no_anomaly()
    {
        TestLine line = new((Patch with { Wavelet = Simulation.Signal.WaveletShape.Causal })
            .Over(earth => earth with { Weathering = new(600, 14, 0.5, 900) }));
        LineImage image = line.Replay();
        StationStatic[] stations = [.. image.Statics!.Stations.Values.Where(station => station.Along is > 300 and < 2300)];
        double[] errors =
            [.. stations.Select(station => 1000 * (station.Fit.Weathering - line.Line.Earth.WeatheringDelay(station.Along, 0)))];

        Assert.Empty(line.Reported);
        Assert.InRange(Robust.Deviation(errors.Select(error => error - errors.Average())), 0, 1.5);
        Assert.True(image.StackPower > 1.3 * line.Solve(new() { Statics = new() { Use = StaticsSource.Field } }).StackPower);
    }

    [Fact]
    public void Flat_ground_reports_nothing_and_stacks_every_trace_flat()
    {
        TestLine line = new(Patch);
        LineImage image = line.Replay();
        PatchVolume volume = image.Volume!;
        StackTrace[] traces = [.. volume.Bins.Cells.Select(volume.TraceOf).OfType<StackTrace>()];
        StackTrace[] full = [.. traces.OrderByDescending(trace => trace.Fold).Take(100)];

        Assert.Empty(line.Reported);
        Assert.InRange(RmsError(line, image), 0, 0.4);
        Assert.InRange(traces.Sum(trace => trace.Fold), 0.98 * 168 * 216, 168 * 216);
        Assert.All(full, trace => Assert.InRange(Samples.Correlation(trace.Samples.AsSpan(100), full[0].Samples.AsSpan(100)), 0.6, 1.001));
    }

    [Fact]
    public void Dipping_beds_do_not_make_the_ground_fast()
    {
        TestLine line = new(Patch.Over(earth => earth with { DipDegrees = 15 }));
        LineImage image = line.Replay();

        Assert.Empty(line.Reported);
        Assert.InRange(RmsError(line, image), 0, 0.5);
    }

    [Fact]
    public void Ground_where_reflections_fade_has_its_own_message_and_an_outline()
    {
        TestLine line = new(Patch.Over(earth => earth with { Fades = [new Fade(1000, 1600)] }));
        line.Replay();

        Finding finding = Assert.Single(line.Reported);
        Assert.Equal(AlertKind.Noise, finding.Kind);
        Assert.StartsWith("Reflections fade away at inline", finding.Message, StringComparison.Ordinal);
        Assert.Equal(1300, line.Line.Along(finding.Area!.Peak), 100.0);
        Assert.All(finding.Area.Outline, corner => Assert.InRange(line.Line.Along(corner), 900, 1700));
    }

    [Fact]
    public void A_scan_that_stops_short_of_the_ground_is_reported()
    {
        TestLine line = new(Patch);
        line.Solve(new ImagingSettings { SlowestMps = 1200, FastestMps = 1950 });
        Assert.Contains(line.Reported, finding => finding.Message.Contains("edge of the scan", StringComparison.Ordinal));
        Assert.DoesNotContain(line.Reported, finding => finding.Kind == AlertKind.Velocity);
    }

    [Fact]
    public void The_datum_floats_over_great_relief_and_the_beds_are_level_on_the_flat_one()
    {
        TestLine line = new(Patch.Over(earth => earth with { Hills = [new(4000, 200, 2000)] }));
        LineImage image = line.Replay(), flat = FlatDatum.Of(image, SurveyUnit.Metres);
        Assert.All((double[])[700, 1300, 1900], along =>
            Assert.Equal(line.Line.Earth.Elevation(along), image.Floating!.At(new Point(along, 200)), 10.0));
        Assert.Empty(line.Reported);
        Assert.InRange(Lag(image), 5, 30);
        Assert.InRange(Lag(flat), -1, 1);

        // In samples, by which the beds come later under the high ground.
        static int Lag(LineImage image)
        {
            float[] TraceAt(double along) => image.Volume!.TraceOf(image.Volume.Grid.BinAt(new(along, 200)))!.Samples;
            float[] low = TraceAt(700), high = TraceAt(1900);
            return Enumerable.Range(-30, 61).MaxBy(lag => Enumerable.Range(60, low.Length - 90).Sum(i => low[i] * high[i + lag]));
        }
    }

    [Fact]
    public void Shots_that_come_change_and_are_saved_in_the_middle_of_a_pass_are_each_counted_once()
    {
        TestLine line = new(Small with { ShotCount = 80 });
        Imager imager = line.Feed(new Imager(new(), line), line.Shots[..70]);
        line.Finish(imager);
        imager.Remove(66);
        foreach (CheckedShot shot in line.Shots[70..].Append(line.Shots[66]).Append(line.Shots[69]))
        {
            imager.Update(lineIsQuiet: false, CancellationToken.None);
            for (int step = 0; step < 9; step++)
                imager.RestackOneShot();
            imager.Add(shot, line.Frame);
        }
        imager.Update(lineIsQuiet: false, CancellationToken.None);
        imager.RestackOneShot();
        Assert.True(imager.Work!.Cube.Backlog.IsUnderWay);
        Imager again = line.Recall(line.Shots);
        again.Load(imager.Save());

        Assert.All((Imager[])[imager, again], one =>
        {
            Assert.Equal(80 * 64, Fold(line.Finish(one)));
            Assert.Equal(80 * 64, one.Work!.Cube.Spectra.Values.Sum(gather => gather.Census.Fold));
        });
    }

    [Fact]
    public void Cells_that_the_patch_has_left_are_paged_out_and_come_back_whole()
    {
        TestLine line = new(Small);
        GatherLayout layout = new(line.Frame, line.Layout().Recipe with { BinsPerGather = 4 });
        Conditioner conditioner = new(layout.Recipe, KernelWidths.Widest);
        MemoryPages pages = new();
        SemblanceCube paged = new(layout, null) { Sums = new(layout, pages, KernelWidths.Widest, memoryBytes: 1) };
        SemblanceCube whole = new(layout, null);
        foreach (var shot in line.Shots)
        {
            using ConditionedShot ready = new(shot, layout, conditioner);
            paged.Add(ready);
            whole.Add(ready);
        }
        paged.Measure();
        whole.Measure();

        Assert.InRange(pages.Reads, 50, int.MaxValue);
        Assert.Equal(whole.Spectra.Values.Select(cell => cell.Values), paged.Spectra.Values.Select(cell => cell.Values));
    }

    [Fact]
    public void A_removed_shot_leaves_the_stack_and_a_checkpoint_goes_on_where_it_stopped()
    {
        TestLine line = new(Small);
        Imager imager = line.Feed(new Imager(new(), line, new MemoryPages()), line.Shots[..70]);
        LineImage before = line.Finish(imager);
        imager.Remove(20);
        LineImage after = line.Finish(imager);
        Assert.Equal(Fold(before) - 64, Fold(after));

        byte[] checkpoint = imager.Save();
        Imager again = line.Recall(line.Shots[..70].Where(shot => shot.Id != 20), pages: new MemoryPages());
        int reads = line.Reads;
        LineImage loaded = again.Load(checkpoint)!;
        Assert.Equal((after.StackPower, Fold(after), false), (loaded.StackPower, Fold(loaded), again.HasNews));
        Assert.Equal(reads, line.Reads);

        (LineImage unbroken, LineImage resumed) =
            (line.Finish(line.Feed(imager, line.Shots[70..])), line.Finish(line.Feed(again, line.Shots[70..])));
        Assert.Equal((Fold(before) + 64, Fold(before) + 64), (Fold(unbroken), Fold(resumed)));
        Assert.Equal(unbroken.StackPower, resumed.StackPower, 0.002);
    }

    [Fact]
    public void An_update_costs_the_same_however_large_the_survey()
    {
        TestLine line = new(Small with { ShotCount = 640, Swaths = 1, SampleCount = 100 });
        Imager imager = line.Feed(new Imager(new(), line), line.Shots[..256]);
        long early = Traced(256), late = Traced(448);
        Assert.InRange(late, 1, 1.25 * early);

        long Traced(int first)
        {
            long before = imager.Work!.Model!.GathersTraced;
            line.Feed(imager, line.Shots.GetRange(first, 192));
            return imager.Work.Model.GathersTraced - before;
        }
    }

    [Theory]
    [InlineData(0, 0), InlineData(-1, 8), InlineData(-16384, 16383), InlineData(700, -9)]
    public void A_cell_comes_back_from_its_key(int column, int row) =>
        Assert.Equal(new Cell(column, row), Cell.Of(new Cell(column, row).Key));

    private static int Fold(LineImage image) => image.Volume!.Bins.Cells.Sum(bin => image.Volume.TraceOf(bin)?.Fold ?? 0);

    /// <summary>In percent, of RMS velocity along the middle inline.</summary>
    private static double RmsError(TestLine line, LineImage image)
    {
        PatchVolume volume = image.Volume!;
        return line.RmsError(volume.Section(image, volume.Grid.BinAt(new Point(0, 200)), isInline: true).Image);
    }
}
