using System.Buffers.Binary;
using System.Diagnostics;
using Field.Acquisition;
using Field.Realtime.Coverage;
using Field.Realtime.Engine;
using Field.Realtime.Frame;
using Field.Realtime.Imaging;
using Field.Realtime.Numerics;
using Field.Realtime.Refinement;
using Field.Realtime.Refinement.Revisions;

namespace Field.Office.Tests.Sections;

public sealed class SegySectionsTests : ExportFixture
{
    [SegyioTheory]
    [InlineData(false, 2, "v-rms.sgy 21 101 20 1")]
    [InlineData(true, 2, "v-rms.sgy 21 101 20 0.3048")]
    [InlineData(false, 0.4, "v-rms.sgy 21 81 5 1")]
    public async Task Segyio_reads_every_section_with_the_values_and_coordinates_of_the_table(bool inFeet, double seconds, string shape)
    {
        await ExportAsync(MadeLine.Of(10, inFeet ? SurveyUnit.Feet : SurveyUnit.Metres, seconds));
        string script = Path.Combine(AppContext.BaseDirectory, "Sections", "check_sections.py");
        string python = Environment.GetEnvironmentVariable("FIELDQC_PYTHON") ?? "/usr/bin/python3";
        using Process check =
            Process.Start(new ProcessStartInfo(python, [script, Out]) { RedirectStandardOutput = true, RedirectStandardError = true })!;
        string[] said = await Task.WhenAll(check.StandardOutput.ReadToEndAsync(), check.StandardError.ReadToEndAsync());
        await check.WaitForExitAsync();
        Assert.True(check.ExitCode == 0, $"This test needs `apt-get install python3-segyio segyio-bin`.\n{said[1]}");
        string[] opened = said[0].Split('\n', StringSplitOptions.RemoveEmptyEntries);
        Assert.Equal(11, opened.Length);
        Assert.Contains(shape, opened);
    }

    [Fact]
    public async Task The_stack_has_a_trace_for_every_bin_and_dead_ones_in_a_hole()
    {
        LineSnapshot line = MadeLine.Of(10);
        await ExportAsync(line);
        var traces = Traces("stack.sgy");
        Assert.Equal(Enumerable.Range(99_976, 85), traces.Select(trace => trace.Cdp));
        Assert.Equal([100_020, 100_021, 100_022, 100_023], traces.Where(trace => trace.IsDead).Select(trace => trace.Cdp));
        Assert.Equal(line.Image!.Stack.Traces[^1].Samples, traces[^1].Samples);

        var migrated = Traces("stack-migrated.sgy");
        Assert.Equal(traces.Select(trace => (trace.Cdp, trace.IsDead)), migrated.Select(trace => (trace.Cdp, trace.IsDead)));
        Assert.Equal(TimeMigration.Of(line.Image, MadeLine.BinWidth).Traces[^1].Samples, migrated[^1].Samples);
    }

    [Fact]
    public async Task A_depth_image_and_its_gathers_are_written_on_a_round_step_of_the_surveys_unit()
    {
        // Each sample is its own depth in metres.
        LineSnapshot line = MadeLine.Of(10, SurveyUnit.Feet);
        float[] ramp = [.. Enumerable.Range(0, 50).Select(i => 3.9f * i)];
        Axis depth = new(0, 3.9, ramp.Length);
        RefinedRevision revision = new(1, "migration", "live", true, 3, 0.5, 0.5, 1, 10, 9, 0, MadeLine.BinWidth, []);
        await ExportAsync(line with
        {
            Refined = new RefinedModel(revision, line.Image!, new DepthImage(depth, [new(0, ramp), new(25, ramp)]),
                [new ImageGather(25, depth, true, [30.48f, 304.8f], [ramp, ramp])]),
        });

        Assert.Equal([100_000, 100_002], Traces("image-depth.sgy").Select(trace => trace.Cdp));
        Assert.Equal([100, 1000], Traces("image-gathers.sgy").Select(trace => trace.Offset));
        foreach (string name in new[] { "image-depth.sgy", "image-gathers.sgy" })
        {
            Assert.Equal(10_000, BinaryPrimitives.ReadInt16BigEndian(File.ReadAllBytes(Path.Combine(Out, name)).AsSpan(3216)));
            Assert.Equal(400 * 0.3048, Traces(name)[1].Samples[40], 1e-3);
        }
    }

    [Fact]
    public async Task The_cube_has_a_trace_for_each_trial_velocity_in_rising_order()
    {
        await ExportAsync(MadeLine.Of(10));
        var panel = Traces("semblance.sgy").FindAll(trace => trace.Cdp == CdpNumber.AtOrigin);
        Assert.Equal([1667, 1818, 2000, 2222, 2500, 2857, 3333, 4000, 5000], panel.Select(trace => trace.Offset));
        Assert.All(panel, trace => Assert.Equal(1000.0 / trace.Offset, trace.Samples[7], 1e-3));
    }

    [Fact]
    public async Task Shots_that_arrive_during_an_export_are_in_none_of_its_files()
    {
        LineSnapshot before = MadeLine.Of(30);
        var view = new MadeLine(before);
        view.OnPanel = () => view.Snapshot = MadeLine.Of(31) with
        {
            Coverage = new CoverageMap([.. before.Coverage.Bins.Select(bin => bin.Number < 100 ? bin : bin with { Fold = bin.Fold + 1 })]),
        };
        await LineExport.WriteAsync(view, Out, new ExportOptions(), CancellationToken.None);
        Assert.Equal((30, 30), ((int)Json("manifest.json")["shots"]!, Rows("shots.csv").Length));
        Assert.Equal(100_080, Traces("semblance.sgy")[^1].Cdp);
    }

    private List<(int Cdp, int Offset, bool IsDead, float[] Samples)> Traces(string name)
    {
        byte[] file = File.ReadAllBytes(Path.Combine(Out, name));
        int count = BinaryPrimitives.ReadInt16BigEndian(file.AsSpan(3220));
        return [.. file[3600..].Chunk(240 + (4 * count)).Select(trace => (
            BinaryPrimitives.ReadInt32BigEndian(trace.AsSpan(20)), BinaryPrimitives.ReadInt32BigEndian(trace.AsSpan(36)), trace[29] == 2,
            trace[240..].Chunk(4).Select(bytes => BinaryPrimitives.ReadSingleBigEndian(bytes)).ToArray()))];
    }
}
