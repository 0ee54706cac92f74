using System.Globalization;
using CsCheck;
using Field.Acquisition.Formats;

namespace Field.Acquisition.Tests.Formats;

public sealed class SampleCodecTests
{
    [Theory]
    [InlineData("Ibm", "42640000 C276A000 00000000 41100000 46000001", "100 -118.625 0 1 1")]
    [InlineData("Ibm", "7FFFFFFF 00100000 21100000", "Infinity 0 2.938735877055719E-39")]
    [InlineData("Segd20Bit", "0F41 4000 4000 BFFF 8000", "0.5 16384 -8 -1.99993896484375")]
    [InlineData("Seg2Float20", "3210 0005 0005 FFFA 7FFF", "5 10 -20 262136")]
    [InlineData("Quaternary8", "28 A7", "8 -8")]
    [InlineData("Quaternary16", "3800 B7FF", "32 -32")]
    [InlineData("Hexadecimal8", "30 B0", "8 -8")]
    [InlineData("Hexadecimal16", "5000 D000", "128 -128")]
    [InlineData("Int24", "7FFFFF FFFFFE", "8388607 -2")]
    [InlineData("FixedPointWithGain", "00020064 00018064", "25 -50")]
    public void Known_words_give_known_values(string format, string hex, string values)
    {
        float[] expected = [.. values.Split(' ').Select(value => float.Parse(value, CultureInfo.InvariantCulture))];
        float[] samples = new float[expected.Length];
        SampleCodec.Decode(Enum.Parse<SampleFormat>(format), ByteOrder.Big, Convert.FromHexString(hex.Replace(" ", "")), samples);
        Assert.Equal(expected, samples);
    }

    [Fact]
    public void Vector_paths_give_the_bits_of_their_scalar_twins_for_any_bytes_and_length() =>
        Gen.Select(Gen.Enum<SampleFormat>(), Gen.Enum<ByteOrder>(), Gen.Int[0, 70], Gen.Byte.Array[600]).Seeded().Sample(
            (format, order, count, bytes) =>
            {
                float[] samples = new float[count];
                SampleCodec.Decode(format, order, bytes.AsSpan(1), samples);
                for (int i = 0; i < count; i++)
                {
                    float twin = SampleCodec.DecodeOne(format, new Fields(bytes.AsSpan(1), order), i);
                    Assert.Equal(BitConverter.SingleToInt32Bits(twin), BitConverter.SingleToInt32Bits(samples[i]));
                }
            }, iter: 3000, threads: 1);

    [Fact]
    public void Every_ibm_exponent_decodes_alike_on_both_paths()
    {
        int[] words = [.. Enumerable.Range(0, 256).SelectMany(top => new[] { 0, 1, 0x100001, 0xFFFFFF }.Select(low => top << 24 | low))];
        float[] samples = new float[words.Length];
        SampleCodec.Decode(SampleFormat.Ibm, ByteOrder.Little, [.. words.SelectMany(BitConverter.GetBytes)], samples);
        Assert.Equal(words.Select(word => (float)SampleCodec.FromIbm(word)), samples);
    }

    [Fact]
    public void Ibm_words_are_written_normalised_and_within_half_a_unit() =>
        Gen.Float.Where(value => float.IsNormal(value)).Seeded().Sample(value =>
        {
            int word = SampleCodec.ToIbm(value);
            Assert.NotEqual(0, word & 0xF00000);
            Assert.InRange(SampleCodec.FromIbm(word) / value, 1 - Math.ScaleB(1, -21), 1 + Math.ScaleB(1, -21));
        }, iter: 3000, threads: 1);
}
