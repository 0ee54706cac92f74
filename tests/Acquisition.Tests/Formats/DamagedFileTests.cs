using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

public sealed class DamagedFileTests
{
    private static readonly ShotRecord[] Shots = [Shot(1, 12), Shot(2, 12), Shot(3, 12)];

    [Theory]
    [InlineData("segy", 240), InlineData("su", 240), InlineData("segd", 52), InlineData("segd3", 52)]
    public async Task Only_sound_traces_are_taken_whether_bytes_were_overwritten_blanked_lost_or_added(string format, int headerBytes)
    {
        byte[] sound = Bytes(format, Shots), junk = new byte[headerBytes + 37];
        new Random(3).NextBytes(junk);
        int stride = headerBytes + 160, at = Bytes(format, Shots[..2]).Length - 7 * stride;
        (byte[] Bytes, int[] Lost)[] cases =
        [
            ([.. sound[..at], .. junk, .. sound[(at + junk.Length)..]], [6]),
            ([.. sound[..at], .. new byte[2 * stride], .. sound[(at + 2 * stride)..]], [6, 7]),
            ([.. sound[..(at - 30)], .. sound[(at + 30)..]], [5, 6]),
            ([.. sound[..(at - 30)], .. junk, .. sound[(at - 30)..]], [5]),
        ];
        foreach (var (bytes, lost) in cases)
        {
            List<ShotRecord> read = Read(bytes);
            Assert.Equal([12, 12 - lost.Length, 12], read.Select(shot => shot.Samples.Count));
            Assert.Equal(Enumerable.Range(1, 12).Except(lost), read[1].Header.Traces.Select(trace => trace.Channel));
            foreach (var (trace, samples) in read[1].Header.Traces.Zip(read[1].Samples))
                Assert.Equal(Shots[1].Samples[trace.Channel - 1].ToArray(), samples.ToArray());
            AssertWarns(read[1], $"damaged from byte {at}");
            Assert.DoesNotContain(read[2].Warnings, warning => warning.Contains("damaged"));
            Assert.Equal(read.Select(shot => shot.Samples.Count),
                TryRead(new DrippingPipe(bytes, 97)).Shots.Select(shot => shot.Samples.Count));
            Assert.NotNull((await InspectAsync(bytes)).Damage);
        }
    }

    [Fact]
    public void The_pointers_of_seg2_lead_past_a_damaged_trace()
    {
        byte[] bytes = Bytes("seg2", Shots[0]);
        bytes[BitConverter.ToInt32(bytes, 32 + 4 * 4)] ^= 0x55;
        ShotRecord read = ReadOne(bytes);
        Assert.Equal(Enumerable.Range(1, 12).Except([5]), read.Header.Traces.Select(trace => trace.Channel));
        AssertWarns(read, "damaged");
    }

    [Fact]
    public void With_nothing_sound_after_it_the_shots_before_damage_are_kept_and_its_place_is_named()
    {
        byte[] bytes = Bytes("segy", Shots);
        int at = 3600 + 26 * 400;
        new Random(3).NextBytes(bytes.AsSpan(at));
        var (shots, refusal) = TryRead(bytes, origin: "line.sgy");

        Assert.Equal([1, 2], shots.Select(shot => shot.Header.Ffid));
        Assert.StartsWith($"line.sgy: it is damaged from byte {at}", refusal!.Message);
    }
}
