using Field.Acquisition;
using Field.Acquisition.Formats;
using Field.Office.Sections;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Imaging.Patch;

namespace Field.Office.Tests.Sections;

public sealed class GatherFileTests : ExportFixture
{
    private static readonly LineSnapshot Line = MadeLine.Of(4, seconds: 0.4);

    private static readonly ExportOptions Raw = new() { Gathers = GatherKind.Raw, WithCube = false };

    [Fact]
    public void Traces_in_any_order_come_out_sorted_whole_and_numbered_with_no_gap_for_those_that_never_came()
    {
        Random random = new(1);
        TraceLabel[] labels = [.. Enumerable.Range(1, 300).Select(number =>
            new TraceLabel { Ffid = number, Cdp = random.Next(-5, 25), Offset = random.Next(40), SampleInterval = 0.002 })];
        TraceLabel[] given = [.. labels.Where(label => label.Ffid % 7 != 0 && label.Cdp != 3)];
        string path = Path.Combine(Root, "sorted.sgy");
        using (FileStream file = File.Create(path))
        {
            CdpSorter sorter = new(file, new SegyLayout(2, 0.002), labels.CountBy(label => label.Cdp).ToDictionary());
            Array.ForEach(given, label => sorter.Add(label, [label.Ffid, -label.Ffid]));
            Assert.Throws<IOException>(() => sorter.Add(labels[0] with { Cdp = 99 }, [0, 0]));
            sorter.Finish(default);
        }
        SegyTrace[] traces = SegyTrace.ReadAll(path);
        Assert.Equal(given.OrderBy(label => (label.Cdp, label.Offset)).Select(label => label.Ffid), traces.Select(trace => trace.Ffid));
        Assert.All(traces, trace => Assert.Equal([trace.Ffid, -trace.Ffid], trace.Samples));
        Assert.Equal(Enumerable.Range(1, given.Length), traces.Select(trace => trace.Long(1)));
        Assert.Equal(
            traces.GroupBy(trace => trace.Cdp).SelectMany(gather => Enumerable.Range(1, gather.Count())),
            traces.Select(trace => trace.Long(25)));
    }

    [Fact]
    public async Task Raw_traces_share_one_time_axis_and_one_polarity_whatever_each_record_had()
    {
        LineSnapshot line = Line.WithShot(3, shot => shot with { Attributes = shot.Attributes with { IsReversed = true } });
        await ExportAsync(line, Raw, header => header.Ffid switch
        {
            102 => header with { Delay = 0.02 },
            103 => header with { Traces = [.. header.Traces.Select(trace => trace with { AppliedStatic = -0.04f })] },
            _ => header,
        });
        SegyTrace[] traces = SegyTrace.ReadAll(Path.Combine(Out, "gathers.sgy"));
        Assert.Equal(12, traces.Length);
        Assert.All(traces, trace =>
        {
            int later = trace.Ffid switch { 102 => 5, 103 => 10, _ => 0 }, sign = trace.Ffid == 104 ? -1 : 1;
            Assert.Equal(sign * MathF.Sin((0.2f * 100) + trace.Channel), trace.Samples[100 + later]);
            Assert.Equal((50 * (trace.Channel - 1), 0, 0), (trace.Offset, trace.Short(103), trace.Short(109)));
        });
        Assert.Equal(3, Rows("trace-geometry.csv").Count(row => row.EndsWith(",reverse,polarity", StringComparison.Ordinal)));
    }

    [Fact]
    public async Task Gathers_that_cannot_be_made_are_refused_with_the_cause()
    {
        async Task<string> CauseAsync(LineSnapshot line, GatherKind kind) =>
            (await Assert.ThrowsAsync<BadInputException>(() => ExportAsync(line, Raw with { Gathers = kind }))).Message;
        Assert.Contains("only raw gathers", await CauseAsync(Line with { Image = null }, GatherKind.Conditioned));
        Assert.Contains("no usable trace", await CauseAsync(Line with { Shots = [] }, GatherKind.Raw));
        Assert.Empty(Entries(Root));
        await ExportAsync(Line with { Image = null }, Raw);
        Assert.Equal(12, SegyTrace.ReadAll(Path.Combine(Out, "gathers.sgy")).Length);
    }

    [Theory]
    [InlineData(1, 4), InlineData(400, 2)]
    public void A_volume_fills_its_rectangle_only_where_the_data_cover_much_of_it(int apart, int cellsWritten)
    {
        LineImage image = Line.Image!;
        PatchGrid grid = new(Line.Frame! with { IsAreal = true, CrossWidth = MadeLine.BinWidth }, 3, 3);
        Cell[] cells = [new(0, 0), new(apart, apart)];
        PatchVolume volume = new(grid, CellBox.Of(cells), grid.BinsOf(cells[0]).Join(grid.BinsOf(cells[1])),
            cell => cells.Contains(cell) ? image.Model.Columns[0] : null,
            bin => cells.Contains(grid.CellOf(bin)) ? image.Stack.Traces[0] : null, _ => null);
        LineSnapshot patch = Line with { Frame = grid.Frame, Image = image with { Volume = volume, Stack = new(image.Stack.Time, []) } };
        SegySections sections = new(patch, ModelGrid.Of(patch, CdpNumbering.Box)!, new ExportOptions());

        SegyTrace[] stack = Written(sections.Stack), model = Written(stream => sections.Velocity(stream, Quantity.All[0]));
        Assert.Equal((9 * cellsWritten, cellsWritten), (stack.Length, model.Length));
        Assert.Equal(18, stack.Count(trace => trace.Fold > 0));
        Assert.Equal(stack.Select(trace => trace.Lines).Order(), stack.Select(trace => trace.Lines));

        SegyTrace[] Written(Action<Stream> write)
        {
            using (FileStream file = File.Create(Out))
                write(file);
            return SegyTrace.ReadAll(Out);
        }
    }
}
