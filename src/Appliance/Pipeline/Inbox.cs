using System.Threading.Channels;
using Field.Realtime.Engine;
using Field.Realtime.Imaging;

namespace Field.Appliance.Pipeline;

/// <param name="Image">Null where there is nothing left to model.</param>
/// <param name="IsSaved">It comes from the checkpoint, and is no new revision.</param>
/// <param name="IsCurrent">It includes every change that the imaging had been told of.</param>
internal sealed record ImageNews(LineImage? Image, bool IsSaved, bool IsCurrent);

/// <summary>The one way back to the line from its other threads, which never wait for the gate. Any thread may post.</summary>
internal sealed class Inbox
{
    private readonly Channel<(LineEvent? Event, ImageNews? Image)> posts = Channel.CreateUnbounded<(LineEvent?, ImageNews?)>();

    public void Post(LineEvent happened) => posts.Writer.TryWrite((happened, null));

    public void Post(ImageNews image) => posts.Writer.TryWrite((null, image));

    /// <summary>Ends a wait, with no news.</summary>
    public void Wake()
    {
        if (posts.Reader.Count == 0)
            posts.Writer.TryWrite(default);
    }

    public ValueTask<bool> WaitAsync(CancellationToken cancel) => posts.Reader.WaitToReadAsync(cancel);

    /// <summary>Every event that waits, and the newest model. Models that nobody took in time are skipped.</summary>
    public (List<LineEvent> Events, ImageNews? Image) Take()
    {
        (List<LineEvent> events, ImageNews? image) = ([], null);
        while (posts.Reader.TryRead(out var post))
        {
            if (post.Event is not null)
                events.Add(post.Event);
            image = post.Image ?? image;
        }
        return (events, image);
    }
}
