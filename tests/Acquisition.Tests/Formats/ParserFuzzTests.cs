using System.Globalization;
using Field.Acquisition.Formats;
using static Field.Acquisition.Tests.Formats.Fixtures;

namespace Field.Acquisition.Tests.Formats;

/// <summary>Any bytes give sound records or a refusal, in bounded memory. FIELDQC_FUZZ_CASES sets the cases for each format.</summary>
public sealed class ParserFuzzTests
{
    private static readonly ReaderSettings Settings = new() { MaxRecordMegabytes = 4 };

    private static readonly int Cases =
        int.Parse(Environment.GetEnvironmentVariable("FIELDQC_FUZZ_CASES") ?? "1500", CultureInfo.InvariantCulture);

    [Theory]
    [InlineData("segy"), InlineData("ibm"), InlineData("segy2"), InlineData("su"), InlineData("segd"), InlineData("segd3")]
    [InlineData("seg2")]
    public void Mangled_files_give_records_or_a_refusal_however_they_arrive(string format)
    {
        byte[] sound = format == "segy2"
            ? new HandMadeSegy(6, 8).Extend(1).Each(9, 4, i => 1 + i / 3).Bytes
            : Bytes(format, Shot(1, 5, 8), Shot(2, 5, 8), Shot(3, 5, 8));
        int taken = 0, refused = 0;
        for (int seed = 0; seed < Cases; seed++)
        {
            var random = new Random(seed);
            byte[] bytes = Mangle(sound, random, from: format is "segy" or "ibm" or "segy2" ? 3200 : 0);
            try
            {
                long before = GC.GetAllocatedBytesForCurrentThread();
                var (shots, refusal) = TryRead(bytes, Settings);
                Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 16 << 20);
                Assert.True(shots.Count > 0 || refusal is not null);
                shots.ForEach(AssertSound);
                (taken, refused) = (taken + shots.Count, refused + (refusal is null ? 0 : 1));

                var (dripped, drippedRefusal) = TryRead(new DrippingPipe(bytes, random.Next(1, 600)), Settings);
                Assert.Equal(refusal?.Message, drippedRefusal?.Message);
                Assert.Equal(
                    shots.Select(s => RecordNumbers.Fingerprint(s.Samples)), dripped.Select(s => RecordNumbers.Fingerprint(s.Samples)));
            }
            catch (Exception failure)
            {
                Assert.Fail($"Seed {seed}: {failure}");
            }
        }
        Assert.True(taken > Cases / 2 && refused > Cases / 20, $"{taken} shots taken, {refused} files refused");
    }

    [Theory]
    [InlineData("segy", 3269, 4, "samples a trace"), InlineData("segd", 128 + 20 + 8, 3, "samples a trace")]
    [InlineData("segd3", 128 + 13, 4, "samples a trace"), InlineData("segd3", 128 + 21, 3, "channels")]
    [InlineData("segd3", 32 + 6, 3, "bytes of headers"), InlineData("seg2", 0, 4, "samples a trace")]
    public void A_header_that_claims_too_much_is_refused_without_waiting_or_allocating(string format, int at, int width, string words)
    {
        byte[] bytes = Bytes(format, Shot(1, 6, 400));
        at = format == "seg2" ? BitConverter.ToInt32(bytes, 32) + 9 : at;
        bytes.AsSpan(at - 1, width).Fill(0xFF);
        if (format == "segy")
            bytes[3500] = 2;
        if (words == "bytes of headers")
            bytes[30] = 0xFF;

        long before = GC.GetAllocatedBytesForCurrentThread();
        BadInputException? refusal = TryRead(new DrippingPipe(bytes, 4096, ends: false)).Refusal;
        Assert.InRange(GC.GetAllocatedBytesForCurrentThread() - before, 0, 1 << 20);
        Assert.Contains(words, refusal!.Cause);
        Assert.Contains("the limit is", refusal.Cause);
    }

    private static void AssertSound(ShotRecord shot)
    {
        ShotHeader header = shot.Header;
        Assert.True(header is { SampleInterval: > 0 and <= 1, SampleCount: > 0, Traces.Length: > 0 } && double.IsFinite(header.Delay));
        Assert.Equal(header.Traces.Length, header.Traces.DistinctBy(trace => trace.Channel).Count());
        Assert.Equal(Enumerable.Repeat(header.SampleCount, header.Traces.Length), shot.Samples.Select(trace => trace.Length));
        Assert.All(Enumerable.Range(0, header.Traces.Length), i => Assert.True(double.IsFinite(header.Offset(i) ?? 0)));
    }

    private static byte[] Mangle(byte[] sound, Random random, int from)
    {
        List<byte> bytes = [.. sound];
        for (int edits = random.Next(1, 7); edits > 0 && bytes.Count > from + 1; edits--)
        {
            // Half of the edits fall in the first headers, where the counts are.
            int at = random.Next(from, random.Next(2) == 0 ? Math.Min(from + 700, bytes.Count) : bytes.Count);
            int run = Math.Min(random.Next(8) == 0 ? random.Next(1, 600) : random.Next(1, 5), bytes.Count - at);
            switch (random.Next(12))
            {
                case 0:
                    bytes.RemoveRange(at, run);
                    break;
                case 1:
                    bytes.InsertRange(random.Next(from, bytes.Count), bytes.GetRange(at, run));
                    break;
                case 2:
                    bytes.RemoveRange(at, bytes.Count - at);
                    break;
                default:
                    int? fill = random.GetItems<int?>([0, 0xFF, 0x7F, 0x80, 1, 2, '9', null, null], 1)[0];
                    for (int i = at; i < at + run; i++)
                        bytes[i] = (byte)(fill ?? random.Next(256));
                    break;
            }
        }
        return [.. bytes];
    }
}
