using System.Text;
using Field.Acquisition.Formats;

namespace Field.Acquisition.Tests.Formats;

/// <summary>A SEG-Y file put together field by field, apart from the product's writer. Positions are the standard's.</summary>
internal sealed class HandMadeSegy
{
    private readonly ByteOrder order;

    public HandMadeSegy(int traces = 4, int samples = 50, ByteOrder order = ByteOrder.Big)
    {
        this.order = order;
        Encoding.ASCII.GetBytes("C 1 A TEST LINE".PadRight(3200), Head);
        Binary(3217, 2, 2000).Binary(3221, 2, samples).Binary(3225, 2, 5);
        var random = new Random(1);
        for (int i = 0; i < traces; i++)
        {
            Headers.Add(new byte[240]);
            Values.Add(Fixtures.Noise(random, samples));
            Data.Add(new byte[4 * samples]);
            new FieldWriter(Data[i], order).Floats(1, Values[i]);
        }
        Each(1, 4, i => i + 1).Each(9, 4, 12).Each(13, 4, i => i + 1).Each(29, 2, 1).Each(115, 2, samples).Each(117, 2, 2000);
    }

    public byte[] Head { get; } = new byte[3600];

    public List<byte[]> Headers { get; } = [];

    public List<float[]> Values { get; } = [];

    public List<byte[]> Data { get; } = [];

    public byte[] ExtendedText { get; set; } = [];

    public byte[] Su => [.. Headers.Zip(Data).SelectMany(trace => trace.First.Concat(trace.Second))];

    public byte[] Bytes => [.. Head, .. ExtendedText, .. Su];

    public static byte[] Text(params string[] blocks) => Encoding.ASCII.GetBytes(string.Concat(blocks.Select(text => text.PadRight(3200))));

    public HandMadeSegy Binary(int at, int width, long value)
    {
        new FieldWriter(Head, order).Integer(at, width, value);
        return this;
    }

    public HandMadeSegy Each(int at, int width, long value) => Each(at, width, _ => value);

    public HandMadeSegy Each(int at, int width, Func<int, long> value)
    {
        for (int i = 0; i < Headers.Count; i++)
            new FieldWriter(Headers[i], order).Integer(at, width, value(i));
        return this;
    }

    /// <summary>Gives every trace the same stored words.</summary>
    public HandMadeSegy Store(int code, int width, params long[] words)
    {
        for (int i = 0; i < Data.Count; i++)
        {
            Data[i] = new byte[width * words.Length];
            for (int j = 0; j < words.Length; j++)
                new FieldWriter(Data[i], order).Integer(1 + j * width, width, words[j]);
        }
        return Binary(3225, 2, code).Binary(3221, 2, words.Length).Each(115, 2, words.Length);
    }

    /// <summary>Revision 2 with extension 1, whose bytes are then 241 to 480 of each header.</summary>
    public HandMadeSegy Extend(int minor, int blocks = 1)
    {
        for (int i = 0; i < Headers.Count; i++)
            Headers[i] = [.. Headers[i], .. new byte[232], .. "SEG00001"u8, .. new byte[240 * (blocks - 1)]];
        return Binary(3501, 1, 2).Binary(3502, 1, minor).Binary(3507, minor == 0 ? 4 : 2, blocks);
    }

    public ShotRecord AssertReadsRight(ReaderSettings? settings = null, byte[]? bytes = null)
    {
        ShotRecord shot = Fixtures.ReadOne(bytes ?? Bytes, settings);
        Assert.Equal(Values, shot.Samples.Select(trace => trace.ToArray()));
        return shot;
    }
}
