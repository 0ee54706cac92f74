using Field.Realtime.Imaging;
using Field.Storage.Graphs;

namespace Field.Realtime.Tests;

/// <summary>State as a checkpoint holds it.</summary>
internal static class Saved
{
    public static byte[] Bytes<T>(T value, params object[] surroundings) where T : class
    {
        using MemoryStream bytes = new();
        GraphWriter.WriteNew(new BinaryWriter(bytes), value, surroundings);
        return bytes.ToArray();
    }

    public static T Read<T>(byte[] bytes, params object[] surroundings) where T : class =>
        GraphReader.ReadNew<T>(new BinaryReader(new MemoryStream(bytes)), surroundings);

    public static byte[] Save(this Imager imager) => Bytes(imager.State()!, imager.Surroundings);

    public static LineImage? Load(this Imager imager, byte[] bytes) => imager.Resume(Read<ImagerState>(bytes, imager.Surroundings));
}
