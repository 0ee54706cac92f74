using System.Buffers;
using System.IO.Pipelines;
using Field.Acquisition.Formats;

namespace Field.Acquisition.Tests.Formats;

public sealed class BlockingPipeTests
{
    [Theory]
    [InlineData(1)]
    [InlineData(7)]
    [InlineData(4096)]
    public async Task Every_byte_comes_once_however_much_the_reader_waits_for(int bufferBytes)
    {
        var random = new Random(bufferBytes);
        byte[] bytes = new byte[20_000];
        random.NextBytes(bytes);
        var stream = new MemoryStream(bytes);
        var pipe = new BlockingPipe(stream, bufferBytes);
        List<byte> taken = [];
        for (bool isEnd = false; !isEnd;)
        {
            ReadResult result = await pipe.ReadAsync();
            isEnd = result.IsCompleted;
            long count = isEnd ? result.Buffer.Length : random.Next(3) == 0 ? random.NextInt64(result.Buffer.Length + 1) : 0;
            taken.AddRange(result.Buffer.Slice(0, count).ToArray());
            pipe.AdvanceTo(result.Buffer.GetPosition(count), result.Buffer.End);
        }
        await pipe.CompleteAsync();
        Assert.Equal(bytes, taken);
        Assert.False(stream.CanRead);
    }
}
