"""The worker service: it runs the library's daily pipeline on what is stored, and publishes the results.

main, sweep, session   the process pool, its heartbeat, and one process's hold on the database
coordinator, replay    who computes, and one run from a checkpoint to the newest day
day_inputs, day_batch  what a day reads, and the days that are committed together
executor, memory       the pipeline's host: its step cache, in PostgreSQL
jobs, kinds            work that is shared with idle processes
findings, publishing   which entries of the days' reports stand, and their way to readers (`listings` for the
                       rows, `feed_events` for the feed)
attempts               failures and crashes, traced to a track
adoption, thinning     new settings or a new release, and what may be forgotten
"""
