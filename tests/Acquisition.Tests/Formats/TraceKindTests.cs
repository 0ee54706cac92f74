using Field.Acquisition.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

public sealed class TraceKindTests
{
    [Theory]
    [InlineData("segy"), InlineData("su"), InlineData("segd"), InlineData("seg2")]
    public void The_settings_can_name_auxiliary_channels_in_every_format(string format) => Assert.Equal(
        [2, 3, 4, 5], ReadOne(Bytes(format, Shot()), new() { AuxiliaryChannels = [1, 6] }).Header.Traces.Select(trace => trace.Channel));

    [Theory]
    [InlineData(29, 2, -1), InlineData(29, 2, 21), InlineData(13, 4, -1)]
    public void A_code_or_a_negative_channel_marks_an_auxiliary_trace_in_segy_and_su(int at, int width, int mark)
    {
        HandMadeSegy file = new HandMadeSegy(6).Each(at, width, i => i == 0 ? mark : at == 13 ? i + 1 : 1);
        Assert.Equal([5, 5], new[] { file.Bytes, file.Su }.Select(bytes => ReadOne(bytes).Samples.Count));
    }

    [Theory]
    [InlineData("12 13 14", "Main Crossline Inline"), InlineData("17 16 15", "Inline Crossline Main")]
    [InlineData("11 12 11 12", "Pressure Main Pressure Main"), InlineData("11 11 11", "Main Main Main"),
        InlineData("13 13 13", "Main Main Main")]
    public void The_vertical_or_the_only_component_is_the_main_one(string codes, string kinds)
    {
        int[] code = [.. codes.Split(' ').Select(int.Parse)];
        ShotRecord shot = ReadOne(new HandMadeSegy(code.Length).Each(29, 2, i => code[i]).Bytes);
        Assert.Equal(kinds, string.Join(' ', shot.Header.Traces.Select(trace => trace.Kind)));
    }

    [Fact]
    public void Three_unnamed_traces_at_each_station_are_its_components()
    {
        ShotRecord shot = ReadOne(new HandMadeSegy(12).Each(81, 4, i => 100 + i / 3 * 10).Bytes);
        Assert.Equal([1, 4, 7, 10], shot.Header.Traces.Where(trace => trace.Kind == TraceKind.Main).Select(trace => trace.Channel));
        AssertWarns(shot, "first was taken as the vertical");
    }

    [Fact]
    public void A_recorders_mark_of_a_test_is_kept()
    {
        byte[] segd = Bytes("segd", Shot());
        Assert.False(ReadOne(segd).Header.IsTest);
        segd[25] = 0x2F;
        Assert.Equal((true, true), (ReadOne(segd).Header.IsTest, ReadOne(new HandMadeSegy().Each(35, 2, 2).Bytes).Header.IsTest));
    }

    [Theory]
    [InlineData("CDP", false), InlineData("CDP", true), InlineData("receiver", false), InlineData("receiver", true)]
    public void Sorted_traces_are_refused_by_name_before_any_is_taken_for_a_shot(string order, bool isRenumbered)
    {
        int Key((int Shot, int Station) trace) => order == "CDP" ? trace.Shot + trace.Station : trace.Station;
        (int Shot, int Station)[] traces = [.. Enumerable.Range(0, 8)
            .SelectMany(shot => Enumerable.Range(shot + 1, 12).Select(station => (shot, station)))
            .GroupBy(Key).Where(gather => !isRenumbered || gather.Count() >= 4).OrderBy(gather => gather.Key).SelectMany(gather => gather)];
        HandMadeSegy file = new HandMadeSegy(traces.Length).Each(9, 4, i => 1 + (isRenumbered ? Key(traces[i]) : traces[i].Shot))
            .Each(13, 4, i => traces[i].Station - traces[i].Shot)
            .Each(73, 4, i => 1000 + 20 * traces[i].Shot).Each(81, 4, i => 1000 + 20 * traces[i].Station);
        foreach (byte[] bytes in new[] { file.Bytes, file.Su })
        {
            var (shots, refusal) = TryRead(bytes);
            Assert.Empty(shots);
            Assert.Contains($"sorted by {order}", refusal!.Cause);
        }
    }
}
